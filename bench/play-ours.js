// Plays the file that the argument names.
import { connect } from '@pipewire-ts/client';
import { playFile } from '@pipewire-ts/files';

const core = await connect();
await playFile(core, process.argv[2], { name: 'play-ours' });
await core.close();
