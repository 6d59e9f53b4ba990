// Prints the microphone's peak ten times a second, without the speakers' sound and without noise.
import { connect } from '@pipewire-ts/client';
import { openCapture } from '@pipewire-ts/stream';

const core = await connect();
const format = { rate: 16000, channels: 1, format: 'S16', chunkFrames: 1600 } as const;
const mic = await openCapture(core, { ...format, echoCancel: true, noiseSuppression: true });
for await (const { samples } of mic) console.log(Math.max(...samples));
