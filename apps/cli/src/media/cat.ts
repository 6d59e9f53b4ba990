import type { AudioFlags, Direction } from './flags.js';
import { printList } from './lists.js';

/** Runs one of the four modes of pw-cat. */
export async function cat(
  direction: Direction,
  kind: 'audio' | 'midi',
  path: string | undefined,
  flags: AudioFlags,
): Promise<void> {
  if (await printList(flags, direction, kind === 'midi')) return;
  if (path === undefined) throw new Error('Name a file, or - for a pipe.');
  if (path === '-' && (direction === 'playback' ? process.stdin : process.stdout).isTTY)
    throw new Error('- is for a pipe, but this is a terminal.');
  if (direction === 'playback') {
    if (kind === 'midi') await (await import('./midiplay.js')).midiplay(path, flags);
    else await (await import('./play.js')).play(path, flags);
  } else if (kind === 'midi') await (await import('./midirecord.js')).midirecord(path, flags);
  else await (await import('./record.js')).record(path, flags);
}
