import { connect } from '@pipewire-ts/client';
import { writeMidi } from '@pipewire-ts/files';
import { openMidiInput } from '@pipewire-ts/stream';

const core = await connect();
const input = await openMidiInput(core, { name: 'recorder' });
process.once('SIGINT', () => void input.close());
await writeMidi('take.mid', input);
await core.close();
