import { connect } from '@pipewire-ts/client';
import { openMidiInput, openMidiOutput } from '@pipewire-ts/stream';

const core = await connect();
const input = await openMidiInput(core, { name: 'listener' });
const out = await openMidiOutput(core, { target: 'listener' });
const start = out.currentTime + 0.25;
await out.send([0x90, 60, 100], start);
await out.send([0x80, 60, 0], start + 0.5);

for await (const { data, time } of input) {
  console.log(data.join(' '), 'at', time);
  if (data[0] === 0x80) break;
}
await core.close();
