// Reads the text files of AutoEQ, Squiglink, REW and Equalizer APO.
import { dirname, resolve } from 'node:path';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { MAX_DECIBELS, readBand, type EqualizerBand } from './equalizer/band.js';
import { quote, readLines, type Line } from './equalizer/lines.js';
import { decimalMarkOf, NUMBER, readNumber } from './equalizer/numbers.js';

export type { EqualizerBand };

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
/** Equalizer APO's commands that no biquad can follow, unless they ask for nothing. */
const UNSUPPORTED =
  /^(GraphicEQ|Convolution|Copy|Delay|Device|Stage|If|ElseIf|Else|EndIf|Eval|VSTPlugin|LoudnessCorrection) ?:/i;
const HARMLESS =
  /^(Device ?: ?all|Stage ?: ?post-mix( capture)?|Delay ?: ?0([.,]0*)? ?(ms|samples))$/i;
/** Other text is a title or REW's header. This would be a mistyped filter or preamp. */
const LOOKS_MEANT = /\bFc ?\d|^\W*(Filter ?\d|Pre-?amp\b)|^(?!Notes)\S+ ?: ?[-+]?[\d.,]+ ?dB$/i;
const COMMAND = /^(Filter|Preamp|Channel|Include)(?: ?\d* ?:|(?<=Preamp) ) ?(.*)/i;
const PREAMP = new RegExp(`^(${NUMBER})(?:$| ?dB\\b)`, 'i');

export interface EqualizerOptions {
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

  constructor(private readonly options: EqualizerOptions) {}

  /** An included file starts with its parent's choice of channels, and leaves it as it was. */
  async read(path: string, chosen: Channel[], parents: string[]): Promise<void> {
    const lines = await readLines(path);
    const file = { rate: this.options.rate, decimalMark: decimalMarkOf(lines) };
    for (const line of lines) {
      const [, command = '', value] = COMMAND.exec(line.text) ?? [];
      switch (command.toLowerCase()) {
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
        default:
          refuseIfMeant(line);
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

  /** As in Equalizer APO, a channel that this device lacks selects nothing. */
  #choose(value: string, line: Line): Channel[] {
    const { positions = DEFAULT_POSITIONS } = this.options;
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

function refuseIfMeant(line: Line): void {
  const command = UNSUPPORTED.exec(line.text)?.[1];
  if (command && !HARMLESS.test(line.text)) {
    const remedy = /^(GraphicEQ|Convolution)$/i.test(command)
      ? 'Use the parametric form of the file, or an impulse response in a convolver node.'
      : 'Remove the line, and the lines that should not apply.';
    throw line.error(
      `An equalizer cannot follow the command ${command}. ${remedy}`,
      'ERR_UNSUPPORTED',
    );
  }
  if (LOOKS_MEANT.test(line.text) && !/^Notes:/.test(line.text))
    throw line.error(`Expected "Filter N:" or "Preamp:" at the start of ${quote(line.text)}.`);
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
