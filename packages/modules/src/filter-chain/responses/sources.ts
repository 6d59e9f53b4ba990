// What a convolver's `filename` can name.
import type { NodeContext } from '../node-type.js';
import type { Place } from '../place.js';
import { piecesOf, rateOfSound, readSound } from './sound-file.js';

const MAX_FILES = 32;
const HILBERT_FRAMES = 64;
const PIECE_FRAMES = 4096;
const MAX_LISTED = 2 ** 17;

export interface ResponseSource {
  name: string;
  rate: number;
  channels: number;
  /** The length if the config gives none. */
  frames: number;
  /** Whether it can be made in any length. Its latency is then half of that. */
  isHilbert?: boolean;
  /** Gives `count` frames from `first` on, in pieces that are each quick to make. */
  pieces(first: number, count: number, channel: number): Iterable<ArrayLike<number>>;
}

interface Candidate {
  rate: number;
  load(): ResponseSource | Promise<ResponseSource>;
}

/** Shifts the phase of all frequencies by a quarter turn. */
function* hilbertPieces(_first: number, count: number): Generator<Float32Array> {
  const middle = count >> 1;
  const tapAt = (ahead: number): number =>
    ahead % 2 === 0 || Math.abs(ahead) >= middle
      ? 0
      : (2 * (0.43 + 0.57 * Math.cos((Math.PI * ahead) / middle))) / (Math.PI * ahead);
  for (let at = 0; at < count; at += PIECE_FRAMES)
    yield new Float32Array(Math.min(PIECE_FRAMES, count - at)).map((_, i) =>
      tapAt(middle - at - i),
    );
}

function listedSource(name: string, rate: number, samples: number[]): ResponseSource {
  const pieces: ResponseSource['pieces'] = (first, count) => [samples.slice(first, first + count)];
  return { name, rate, channels: 1, frames: samples.length, pieces };
}

function inlineSource(place: Place): ResponseSource {
  const list = place.text().slice('/ir:'.length);
  const words = list.split(/[\s,:=[\]]+/, MAX_LISTED + 3).filter(Boolean);
  if (words.length > 1 + MAX_LISTED)
    throw place.error(`A list after /ir: may have ${MAX_LISTED} samples. Put more in a file.`);
  const [rate, ...samples] = words.map(Number);
  const wrong = words.find((word) => !Number.isFinite(Number(word)));
  if (wrong !== undefined)
    throw place.error(`${JSON.stringify(wrong.slice(0, 40))} after /ir: is not a number.`);
  if (!Number.isInteger(rate) || rate < 1000 || rate > 768000 || samples.length === 0)
    throw place.expected('a rate from 1000 to 768000 and then samples, as in "/ir:48000,1.0,0.5"');
  return listedSource('The list of samples', rate, samples);
}

function madeUpSource(place: Place, rate: number): ResponseSource | undefined {
  const name = place.text();
  if (name.startsWith('/hilbert'))
    return {
      name,
      rate,
      channels: 1,
      frames: HILBERT_FRAMES,
      isHilbert: true,
      pieces: hilbertPieces,
    };
  if (name.startsWith('/dirac')) return listedSource(name, rate, [1]);
  return name.startsWith('/ir:') ? inlineSource(place) : undefined;
}

async function candidateOf(place: Place, context: NodeContext): Promise<Candidate> {
  const name = place.text();
  if (name === '') throw place.expected("a file's name");
  const madeUp = madeUpSource(place, context.rate);
  if (madeUp) return { rate: madeUp.rate, load: () => madeUp };
  const rate = await place.blame(() => rateOfSound(name, context));
  const load = async (): Promise<ResponseSource> => {
    const sound = await place.blame(() => readSound(name, context));
    // Only the first node that names the file tells of its damage.
    for (const { message } of sound.warnings.splice(0))
      context.warn(place.error(message, 'ERR_INVALID_FILE'));
    const pieces: ResponseSource['pieces'] = (...span) => piecesOf(sound, ...span);
    return { name, rate, channels: sound.channels, frames: sound.frames, pieces };
  };
  return { rate, load };
}

/** Of a list, takes the first whose rate is nearest to the graph's, and skips what cannot be opened. */
export async function chooseSource(filename: Place, context: NodeContext): Promise<ResponseSource> {
  const places = Array.isArray(filename.value) ? filename.items() : [filename];
  if (!filename.given || places.length === 0 || places.length > MAX_FILES)
    throw filename.expected(`a file's name, or a list of up to ${MAX_FILES}`);
  const results = await Promise.allSettled(places.map((place) => candidateOf(place, context)));
  const failures = results.flatMap((result) =>
    'reason' in result ? (result.reason as Error) : [],
  );
  const distance = ({ rate }: Candidate): number => Math.abs(rate - context.rate);
  const best = results
    .flatMap((result) => ('value' in result ? result.value : []))
    .sort((a, b) => distance(a) - distance(b))
    .at(0);
  if (!best) {
    const message = failures.map((failure) => failure.message).join(' ');
    throw Object.assign(failures[0], { message });
  }
  for (const failure of failures) context.warn(failure);
  return best.load();
}
