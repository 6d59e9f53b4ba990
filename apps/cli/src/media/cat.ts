import { report } from '../report.js';
import type { Mode } from './cat-command.js';
import type { AudioFlags } from './flags.js';
import { printList } from './lists.js';

/** Runs one of the modes of pw-cat. */
export async function cat(
  { direction, kind }: Mode,
  path: string | undefined,
  flags: AudioFlags,
): Promise<void> {
  if (kind === 'dsd') throw new Error('DSD (--dsd) is not supported.');
  if (kind === 'encoded')
    throw new Error('Encoded passthrough (--encoded) is not supported. Without it, play decodes.');
  if (!direction) throw new Error('Choose --playback or --record.');
  if (kind === 'sysex' && direction === 'record')
    throw new Error('--sysex only plays. To record System Exclusive messages, use --midi.');
  if (await printList(flags, direction, kind !== 'audio')) return;
  if (path === undefined) throw new Error('Name a file, or - for a pipe.');
  if (path === '-' && (direction === 'playback' ? process.stdin : process.stdout).isTTY)
    throw new Error('- is for a pipe, but this is a terminal.');
  if (kind === 'audio') {
    if (direction === 'playback') return (await import('./play.js')).play(path, flags);
    return (await import('./record.js')).record(path, flags);
  }
  // A script may count on the limit to end the tool.
  if (flags.sampleCount) report('--sample-count has no effect on MIDI.');
  if (direction === 'playback') return (await import('./midiplay.js')).midiplay(path, flags);
  const protocol = kind === 'clip' || /\.midi2$/i.test(path) ? 'ump' : 'midi1';
  return (await import('./midirecord.js')).midirecord(path, flags, protocol);
}
