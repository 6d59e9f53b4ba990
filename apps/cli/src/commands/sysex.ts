import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('sysex', {
    summary: 'send a System Exclusive dump to a port',
    remote: '-R',
    examples: ['pwts sysex --target synth patches.syx'],
  }),
  { direction: 'playback', kind: 'sysex' },
);
