// Reads the text files of AutoEQ, Squiglink, REW and Equalizer APO.
import { dirname, resolve } from 'node:path';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { MAX_DECIBELS, readBand, type EqualizerBand } from './equalizer/band.js';
import { commandOf } from './equalizer/commands.js';
import { quote, readLines, type Line } from './equalizer/lines.js';
import { decimalMarkOf, NUMBER, readNumber } from './equalizer/numbers.js';

const MAX_BANDS = 256;
const MAX_FILES = 64;
/** Equalizer APO's 7.1, which begins like its stereo and 5.1. */
const DEFAULT_POSITIONS = ['FL', 'FR', 'FC', 'LFE', 'RL', 'RR', 'SL', 'SR'];
/** The positions that a channel's name selects. The first that exists counts. */
const CHANNEL_NAMES = new Map(
  Object.entries({
    ...{ L: ['FL'], R: ['FR'], C: ['FC', 'MONO'], LFE: ['LFE'], SUB: ['LFE'], RC: ['RC'] },
    ...{ RL: ['RL', 'SL'], RR: ['RR', 'SR'], SL: ['SL', 'RL'], SR: ['SR', 'RR'] },
  }),
);
const PREAMP = new RegExp(`^(${NUMBER})(?:$| ?dB\\b)`, 'i');

interface EqualizerOptions {
  /** The sample rate in Hz. */
  rate: number;
  /** The channels that `Channel:` lines choose from. */
  positions?: readonly string[];
}

interface Channel {
  /** In dB. */
  preamp: number;
  bands: EqualizerBand[];
}

class Reader {
  readonly channels = DEFAULT_POSITIONS.map((): Channel => ({ preamp: 0, bands: [] }));
  hasFilter = false;
  #files = 0;
  #device?: string;

  constructor(private readonly options: EqualizerOptions) {}

  /** An included file starts with its parent's choice of channels, and leaves it as it was. */
  async read(path: string, chosen: Channel[], parents: string[]): Promise<void> {
    const lines = await readLines(path);
    const file = { rate: this.options.rate, decimalMark: decimalMarkOf(lines) };
    for (const line of lines) {
      const { name, value = '' } = commandOf(line, line === lines[0]) ?? {};
      switch (name) {
        case 'filter':
          this.#addBand(readBand(value, line, file), line, chosen);
          break;
        case 'preamp':
          this.#addPreamp(value, line, chosen);
          break;
        case 'channel':
          chosen = this.#choose(value, line);
          break;
        case 'include':
          await this.#include(value, line, chosen, [...parents, resolve(path)]);
          break;
        case 'device':
          this.#noteDevice(value.toLowerCase(), line);
          break;
        case 'flat':
          this.hasFilter = true;
      }
    }
  }

  #addBand(band: EqualizerBand | undefined, line: Line, chosen: Channel[]): void {
    this.hasFilter = true;
    if (!band) return;
    // One place is the preamp's.
    if (chosen.some(({ bands }) => bands.push(band) >= MAX_BANDS))
      throw line.error(`A channel can have at most ${MAX_BANDS - 1} filters.`);
  }

  #addPreamp(value: string, line: Line, chosen: Channel[]): void {
    this.hasFilter = true;
    const gain = readNumber(
      PREAMP.exec(value)?.[1] ?? (value || '?'),
      'Preamp',
      MAX_DECIBELS,
      line,
    );
    if (chosen.some((channel) => Math.abs((channel.preamp += gain)) > MAX_DECIBELS))
      throw line.error(`The preamps add up to more than ${MAX_DECIBELS} dB.`);
  }

  /** Windows' names mean nothing here, so the only device that the files name is taken to be this one. */
  #noteDevice(name: string, line: Line): void {
    if (name === 'all' || name === (this.#device ??= name)) return;
    const problem = 'This is a second Device. Keep only the lines of the device that you mean.';
    throw line.error(problem, 'ERR_UNSUPPORTED');
  }

  /** As in Equalizer APO, a channel that this device lacks selects nothing. */
  #choose(value: string, line: Line): Channel[] {
    const { positions: given = [] } = this.options;
    // Channels such as AUX0 say nothing about where they are.
    const positions = given.every((name) => /^(AUX|UNK)/.test(name)) ? DEFAULT_POSITIONS : given;
    const chosen = value.split(/[ ,]+/).flatMap((word) => {
      const name = word.toUpperCase();
      if (name === 'ALL') return this.channels;
      if (/^[1-8]$/.test(name)) return this.channels[Number(name) - 1];
      const indexes = CHANNEL_NAMES.get(name)?.map((position) => positions.indexOf(position));
      if (indexes) return this.channels[indexes.find((index) => index >= 0) ?? -1] ?? [];
      const known = [...CHANNEL_NAMES.keys()].join(' ');
      throw line.error(`Expected all, 1 to 8, or one of ${known}, but found ${quote(word)}.`);
    });
    return [...new Set(chosen)];
  }

  async #include(name: string, line: Line, chosen: Channel[], parents: string[]): Promise<void> {
    const path = resolve(
      dirname(parents.at(-1)!),
      name.replace(/^"|"$/g, '').replaceAll('\\', '/'),
    );
    if (parents.includes(path)) throw line.error(`${path} would include itself.`);
    if (++this.#files > MAX_FILES) throw line.error(`At most ${MAX_FILES} files can be included.`);
    await this.read(path, chosen, parents).catch(({ message, code }: PipeWireError) => {
      throw line.error(message, code as never);
    });
  }
}

/** The bands for each of the eight channels of `param_eq`. Errors name the file and the line. */
export async function readEqualizerFile(
  path: string,
  options: EqualizerOptions,
): Promise<EqualizerBand[][]> {
  const reader = new Reader(options);
  await reader.read(path, reader.channels, []);
  if (!reader.hasFilter) {
    const message = `${path} has no filter. Expected lines such as "Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1.4".`;
    throw new PipeWireError('ERR_INVALID_CONFIG', message);
  }
  // A high shelf at 0 Hz is a plain gain.
  return reader.channels.map(({ preamp, bands }) =>
    preamp === 0 ? bands : [{ type: 'bq_highshelf', freq: 0, gain: preamp, q: 1 }, ...bands],
  );
}
