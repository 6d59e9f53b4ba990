import { Option } from 'commander';
import { forceMidiOption, withAudioFlags, type AudioFlags } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

type Modes = Partial<Record<'playback' | 'record' | 'midi' | 'sysex', boolean>>;

export default withAudioFlags(
  subcommand('cat', {
    summary: 'play or record audio or MIDI, as flags choose',
    remote: '-R',
    examples: ['pwts cat -p song.flac', 'pwts cat -r -m --target keyboard take.mid'],
  }),
)
  .addOption(new Option('-p, --playback', 'play').conflicts('record'))
  .option('-r, --record', 'record')
  .option('-m, --midi', 'MIDI in place of audio')
  .addOption(new Option('-s, --sysex', 'play a System Exclusive dump').conflicts('record'))
  .addOption(forceMidiOption())
  .action(async (file: string | undefined, flags: AudioFlags & Modes) => {
    if (!flags.playback && !flags.record) throw new Error('Choose --playback or --record.');
    const kind = flags.midi || flags.sysex ? 'midi' : 'audio';
    const { cat } = await import('../media/cat.js');
    await cat(flags.record ? 'record' : 'playback', kind, file, flags);
  });
