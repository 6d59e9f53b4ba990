// The stock tools for playing and recording are all pw-cat, whose name only sets the first mode. So each
// of these subcommands takes the flags of all.
import { Option, type Command } from 'commander';
import { forceMidiOption, withAudioFlags, type AudioFlags, type Direction } from './flags.js';

/** A clip and a dump differ from other MIDI only for recording, because a file tells its format. */
export type Kind = 'audio' | 'midi' | 'clip' | 'sysex' | 'dsd' | 'encoded';

export interface Mode {
  direction?: Direction;
  kind: Kind;
}

const MODE_FLAGS: [flags: string, description: string, change: Partial<Mode>][] = [
  ['-p, --playback', 'play', { direction: 'playback' }],
  ['-r, --record', 'record', { direction: 'record' }],
  ['-m, --midi', 'MIDI in place of audio', { kind: 'midi' }],
  ['-c, --midi-clip', 'a MIDI 2.0 clip in place of audio', { kind: 'clip' }],
  ['-s, --sysex', 'play a System Exclusive dump', { kind: 'sysex' }],
  ['-d, --dsd', 'DSD, which is not supported', { kind: 'dsd' }],
  ['-o, --encoded', 'encoded passthrough, which is not supported', { kind: 'encoded' }],
];

/** Gives a subcommand the flags and the action of pw-cat. Of two modes, the later one counts. */
export function asCat(command: Command, first: Mode): Command {
  const mode = { ...first };
  withAudioFlags(command).addOption(forceMidiOption());
  for (const [flags, description, change] of MODE_FLAGS) {
    const option = new Option(flags, description).hideHelp(first.direction !== undefined);
    command.addOption(option).on(`option:${option.name()}`, () => Object.assign(mode, change));
  }
  if (first.kind !== 'audio')
    command.addHelpText(
      'after',
      '\nThe flags for audio, such as --volume, have no effect on MIDI.',
    );
  return command.action(async (file: string | undefined, flags: AudioFlags) =>
    (await import('./cat.js')).cat(mode, file, flags),
  );
}
