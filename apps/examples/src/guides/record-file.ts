import { connect } from '@pipewire-ts/client';
import { recordFile } from '@pipewire-ts/files';

const core = await connect();
const recorder = recordFile(core, process.argv[2], { channels: 1, duration: 3600 });
process.once('SIGINT', () => void recorder.stop());
await recorder.ready;
console.log('Recording. Ctrl-C ends it.');

await recorder;
console.log(`Saved ${recorder.position.toFixed(1)} s.`);
await core.close();
