// Records a microphone, and says what is recorded as devices come and go: follow-device NAME
import { connect } from '@pipewire-ts/client';
import { openCapture } from '@pipewire-ts/stream';

const core = await connect();
const format = { rate: 16000, channels: 1, format: 'S16' } as const;
const mic = await openCapture(core, { ...format, target: process.argv[2] });
console.log('Recording', mic.peer?.name);
mic.on('targetChange', (node) => console.log('Now recording', node?.name ?? 'nothing'));
for await (const { lostFrames } of mic) if (lostFrames > 0) console.log('Lost', lostFrames);
