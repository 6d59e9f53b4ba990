import type { Core } from '@pipewire-ts/client';
import type { FileSource } from '../io/source.js';
import type { AudioReader } from '../read/audio-reader.js';
import { FilePlayer } from './file-player.js';
import type { PlayFileOptions } from './options.js';

/**
 * Plays a sound file. The result is both the player, with `pause`, `seek`, `position` and `duration`,
 * and the promise of the sound's end. The player fails with the errors of {@link readAudio} and of
 * `openPlayback`.
 *
 * @param source - A file in any format that `readAudio` reads, or a reader that you have opened. A
 * reader plays from its position, and is closed at the end.
 * @example
 * ```ts
 * await playFile(core, 'done.opus');
 *
 * const player = playFile(core, 'song.flac', { volume: 0.8 });
 * await player.ready;
 * await player.seek(30);
 * await player;
 * ```
 */
export function playFile(
  core: Core,
  source: FileSource | AudioReader,
  options: PlayFileOptions = {},
): FilePlayer {
  return new FilePlayer(core, source, options);
}
