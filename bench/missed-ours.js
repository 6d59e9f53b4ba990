// Plays while its main thread allocates and blocks. SIGINT prints its underruns.
import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const out = await openPlayback(await connect(), {
  rate: 48000,
  channels: 2,
  format: 'S16',
  name: 'busy',
});
process.on('SIGINT', () => {
  console.log(String(out.underruns));
  process.exit();
});
const kept = [];
setInterval(() => {
  // 100 ms without a turn of the event loop, some of whose garbage lives long enough for a full collection.
  for (let i = 0, end = performance.now() + 100; performance.now() < end; i++)
    kept[i % 200_000] = Array.from({ length: 16 }, () => ({ i }));
}, 150);
const samples = new Int16Array(2 * 48000).map(() => Math.random() * 65536);
for (;;) await out.write(samples);
