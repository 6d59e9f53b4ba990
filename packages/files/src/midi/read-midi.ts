import { PipeWireError } from '@pipewire-ts/spa-pod';
import { Input, type SourceOptions } from '../io/input.js';
import type { FileSource } from '../io/source.js';
import { openTrack } from '../read/detect.js';
import { ByteList } from './byte-list.js';
import { CLIP_MAGIC, DEFAULT_DIVISION, MAX_FILE_BYTES } from './format.js';
import type { MidiFile } from './midi-file.js';
import { readClip } from './read-clip.js';
import { readStandard } from './read-standard.js';
import { splitMessages } from './split-messages.js';
import { ignoreDamage, listsOf, walk, type OnDamage, type Steps } from './steps.js';

/** Windows wraps some files in RIFF. */
const RMID = /^RIFF.{4}RMID/s;
/** A dump starts with a System Exclusive message. */
const DUMP = /^\xf0[^\x80-\xf6]/;
/** Old archives of the Macintosh put a header of this size before a file. */
const MAC_BINARY_BYTES = 128;

/**
 * Reads a Standard MIDI File, also within RIFF, a MIDI 2.0 clip or a System Exclusive dump, with no
 * daemon. The content tells the format. Damage gives a warning, and all that can be read is kept.
 *
 * @throws `ERR_INVALID_FILE` for a file that is not MIDI or has a broken header, `ERR_UNSUPPORTED` for
 * a file above 16 MiB, and an errno's name such as `ENOENT` for a path.
 * @example
 * ```ts
 * const song = await readMidi('song.mid');
 * const output = await openMidiOutput(core, { target: 'synth', protocol: song.protocol });
 * const start = output.currentTime + 0.2;
 * for (const { data, time } of song.messages) await output.send(data, start + time);
 * await output.drain();
 * ```
 */
export async function readMidi(source: FileSource, options?: SourceOptions): Promise<MidiFile> {
  const input = await Input.open(source, options);
  try {
    const file = await readAnyFormat(input, damageOf(input));
    input.checkOpen();
    return file;
  } finally {
    input.close();
  }
}

async function readAnyFormat(input: Input, damaged: OnDamage): Promise<MidiFile> {
  const start = await input.peekText(MAC_BINARY_BYTES + 4);
  if (start.startsWith('MThd')) return readStandard(input, await readAll(input), 0, damaged);
  if (start.startsWith(CLIP_MAGIC)) return readClip(input, await readAll(input), damaged);
  if (RMID.test(start)) return readRiff(input, await readAll(input), damaged);
  if (DUMP.test(start)) return readDump(await readAll(input), damaged);
  if (start.startsWith('MThd', MAC_BINARY_BYTES) && start[0] === '\0')
    return readStandard(input, await readAll(input), MAC_BINARY_BYTES, damaged);
  throw start ? await notMidi(input) : input.error('is empty');
}

/** Tells each kind of damage once, at its first place. */
function damageOf(input: Input): OnDamage {
  const told = new Set<string>();
  return (problem, at) => {
    if (!told.has(problem)) input.damaged(`at byte ${at}, ${problem}`);
    told.add(problem);
  };
}

async function readAll(input: Input): Promise<Buffer> {
  const list = new ByteList();
  for (let bytes; (bytes = await input.readSome(Infinity)).length > 0; list.push(bytes))
    if (list.length + bytes.length > MAX_FILE_BYTES)
      throw input.unsupported(`is above the limit of ${MAX_FILE_BYTES >> 20} MiB for MIDI`);
  return Buffer.from(list.take().buffer);
}

function readRiff(input: Input, file: Buffer, damaged: OnDamage): Promise<MidiFile> {
  const start = file.indexOf('MThd', 0, 'latin1');
  if (start < 0) throw input.error('is a RIFF MIDI file with no song in it');
  // The chunks after the song, such as a title or instruments, are no damage. Some files state a
  // length that is too short, so the length counts only if a track ends there.
  const end = start + file.readUInt32LE(start - 4);
  const endsTrack = file.toString('hex', end - 3, end) === 'ff2f00';
  return readStandard(input, endsTrack ? file.subarray(0, end) : file, start, damaged);
}

async function readDump(file: Buffer, damaged: OnDamage): Promise<MidiFile> {
  await walk(splitMessages(file, damaged));
  const lists = listsOf(function* (): Steps {
    for (const data of splitMessages(file, ignoreDamage))
      yield data && { time: 0, data, track: 0, tick: 0 };
  });
  const division = DEFAULT_DIVISION;
  return { protocol: 'midi1', format: 0, tracks: 1, division, duration: 0, ...lists };
}

/** Asks the readers of sound what the file is. */
async function notMidi(input: Input): Promise<PipeWireError> {
  const problem = 'is not a Standard MIDI File, a MIDI 2.0 clip or a System Exclusive dump';
  try {
    const track = await openTrack(input);
    track.close?.();
    return input.error(`${problem}. It is a sound file (${track.container})`);
  } catch (cause) {
    input.checkOpen();
    const isNamed = cause instanceof PipeWireError && cause.code === 'ERR_UNSUPPORTED';
    return input.error(
      isNamed ? `${problem}. It${cause.message.slice(input.name.length, -1)}` : problem,
    );
  }
}
