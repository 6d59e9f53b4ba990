// Turns raw CD audio into 16 kHz mono, and needs no daemon: convert < cd.raw > speech.raw
import { buffer } from 'node:stream/consumers';
import { createConverter } from '@pipewire-ts/stream';

const converter = createConverter({
  from: { format: 'S16', rate: 44100, channels: 2 },
  to: { format: 'S16', rate: 16000, channels: 1 },
});
const speech = converter.end(await buffer(process.stdin));
process.stdout.write(new Uint8Array(speech.buffer));
