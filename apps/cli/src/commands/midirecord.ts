import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('midirecord', {
    summary: 'record a MIDI port to a file, until Ctrl-C',
    remote: '-R',
    examples: ['pwts midirecord --target keyboard take.mid'],
  }),
  { direction: 'record', kind: 'midi' },
);
