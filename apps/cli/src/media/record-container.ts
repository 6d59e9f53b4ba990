// Chooses a recording's kind of file from the flags and the extension.
import { extname } from 'node:path';
import { audioContainers, type AudioContainer } from '@pipewire-ts/files';
import { report } from '../report.js';
import type { AudioFlags } from './flags.js';

/** As in pw-record, --format also names these codecs. Each has its kind of file. */
export const LOSSY_CODECS = new Map<string, AudioContainer>([
  ['vorbis', 'ogg'],
  ['opus', 'opus'],
  ['mp3', 'mp3'],
]);

/** Whoever names these expects AAC, so they get no WAV file. */
const REFUSED_EXTENSIONS = ['m4a', 'aac'];

/** Leaves it to `recordFile` to refuse an unknown --container and the refused extensions. */
export function containerFor(path: string, flags: AudioFlags): AudioContainer | undefined {
  const name = flags.raw ? 'raw' : (flags.container ?? extname(path).slice(1)).toLowerCase();
  const named = (Object.keys(audioContainers) as AudioContainer[]).find((container) =>
    audioContainers[container].includes(name),
  );
  const ofCodec = LOSSY_CODECS.get(flags.format?.toLowerCase() ?? '');
  if (ofCodec) {
    if (!name || named === ofCodec || (named === 'ogg' && ofCodec === 'opus')) return ofCodec;
    throw new Error(`--format ${flags.format} needs the container ${ofCodec}, not ${name}.`);
  }
  if (named || flags.container !== undefined) return named ?? (name as AudioContainer);
  if (REFUSED_EXTENSIONS.includes(name)) return undefined;
  if (name) report(`No container has the extension .${name}, so the file will be WAV.`);
  return 'wav';
}
