// One `Filter` line, with the meaning that Equalizer APO gives it.
import { quote, type Line } from './lines.js';
import { NUMBER, readNumber, withoutThousands } from './numbers.js';

export const MAX_DECIBELS = 120;

/** One biquad, as in the `filters` of `param_eq`. */
export interface EqualizerBand {
  type: `bq_${'peaking' | `${'low' | 'high'}shelf` | `${'low' | 'high' | 'band' | 'all'}pass` | 'notch'}`;
  /** In Hz. */
  freq: number;
  /** In dB. */
  gain: number;
  q: number;
}

const TYPES: [names: string, type: EqualizerBand['type'], defaultQ?: number][] = [
  ['PK PEQ MODAL', 'bq_peaking'],
  ['LS LSC LSQ', 'bq_lowshelf'],
  ['HS HSC HSQ', 'bq_highshelf'],
  ['LP LPQ', 'bq_lowpass', Math.SQRT1_2],
  ['HP HPQ', 'bq_highpass', Math.SQRT1_2],
  ['BP', 'bq_bandpass', Math.SQRT1_2],
  ['NO NOTCH NOTCHQ', 'bq_notch', 30],
  ['AP ALLPASS', 'bq_allpass'],
];
/** The slope of a shelf that gives neither slope nor Q, in dB per octave. */
const DEFAULT_SLOPE = 10.8;

const PATTERNS = {
  slope: `^(${NUMBER}) ?dB(?:/oct)?`,
  kiloFc: String.raw`\bFc ?(${NUMBER}) ?k(?:Hz)?\b`,
  // REW 5.01 writes the unit of a modal filter as `H z`.
  Fc: String.raw`\bFc ?((?:\d{1,3}[ '’](?=\d{3}))?${NUMBER})(?: ?H ?z)?`,
  Gain: String.raw`\bGain ?(${NUMBER})(?: ?dB)?`,
  Q: String.raw`\bQ ?(${NUMBER})`,
  BW: String.raw`\bBW Oct ?(${NUMBER})`,
  // REW's note on how it chose the Q of a modal filter.
  decay: String.raw`\bT60 target ?(${NUMBER}) ?ms`,
};
/** Stock reads no further than Q, so a remark can follow it. Words about the filter are no remark. */
const REMARK = new RegExp(String.raw`(?<=\bQ ${NUMBER}) (?!.*\b(Fc|Gain|Q|BW|dB|Hz)\b).*`, 'i');
type Fields = Partial<Record<keyof typeof PATTERNS, string>>;

function fieldsOf(text: string, line: Line): Fields {
  const fields: Fields = {};
  let rest = text.replace(REMARK, '');
  for (const [name, pattern] of Object.entries(PATTERNS)) {
    rest = rest.replace(new RegExp(pattern, 'i'), (_, value: string) => {
      fields[name as keyof Fields] = value;
      return '';
    });
  }
  if (rest.trim() === '') return fields;
  throw line.error(
    `Expected Fc, Gain, Q or BW Oct, each with a number, but found ${quote(rest.trim())}.`,
  );
}

/** A shelf's Q and the middle of its slope. `LS` and `HS` with a slope or a Q name its corner. */
function shelfOf(band: EqualizerBand, slope: number | undefined, atCorner: boolean): EqualizerBand {
  const amplitude = 10 ** (band.gain / 40);
  const spread = amplitude + 1 / amplitude;
  const flatness = slope ? 12 / slope : 1 + (band.q ** -2 - 2) / spread;
  const q = slope ? (spread * (flatness - 1) + 2) ** -0.5 : band.q;
  const shift = atCorner ? 10 ** ((Math.abs(band.gain) * flatness) / 80) : 1;
  return { ...band, q, freq: band.type === 'bq_lowshelf' ? band.freq * shift : band.freq / shift };
}

/** The Q of a bandwidth in octaves, which narrows towards half the rate. */
function qOfOctaves(octaves: number, freq: number, rate: number): number {
  const angle = (2 * Math.PI * freq) / rate;
  const warp = angle > 0 && angle < Math.PI ? angle / Math.sin(angle) : 1;
  return 0.5 / Math.sinh(0.5 * Math.LN2 * octaves * warp);
}

/** Reads what follows `Filter N:`. A filter that is off gives undefined. */
export function readBand(
  text: string,
  line: Line,
  file: { rate: number; decimalMark?: string },
): EqualizerBand | undefined {
  if (/^(OFF|(ON )?None)\b/i.test(text)) return undefined;
  // REW writes some types as two words.
  const [, word, rest] = /^ON ((?:[LH][SP]|Notch) Q(?= Fc)|All pass|\S+) ?(.*)/i.exec(text) ?? [];
  if (!word) throw line.error(`Expected ON or OFF and a filter type, but found ${quote(text)}.`);
  const name = word.replace(' ', '').toUpperCase();
  const [, type, defaultQ] = TYPES.find(([names]) => names.split(' ').includes(name)) ?? [];
  if (!type) {
    const known = TYPES.map(([names]) => names).join(' ');
    throw line.error(`The filter type ${quote(word)} is none of ${known}.`, 'ERR_UNSUPPORTED');
  }

  const fields = fieldsOf(rest, line);
  if (fields.Fc) fields.Fc = withoutThousands(fields.Fc, line, file.decimalMark);
  const size = (key: keyof Fields, limit: number): number => {
    const value = readNumber(fields[key] ?? '0', key.replace('kilo', ''), limit, line);
    if (value < 0) throw line.error(`Only a gain can be negative, but found ${fields[key]}.`);
    return value;
  };
  const isShelf = type.endsWith('shelf');
  const hasGain = isShelf || type === 'bq_peaking';
  if (!fields.Fc && !fields.kiloFc) throw line.error(`A ${word} filter needs Fc.`);
  if (hasGain && !fields.Gain) throw line.error(`A ${word} filter needs Gain.`);
  if (fields.slope && !isShelf) throw line.error(`A ${word} filter has no slope to choose.`);
  if (fields.BW && isShelf) throw line.error('A shelf takes a slope or Q, and no BW Oct.');
  const freq = fields.Fc ? size('Fc', 1e6) : size('kiloFc', 1e3) * 1000;
  // Some programs write a gain for every type.
  const gain = hasGain ? readNumber(fields.Gain!, 'Gain', MAX_DECIBELS, line) : 0;
  const [q, octaves, slope] = [size('Q', 1e4), size('BW', 20), size('slope', 100)];

  if (isShelf) {
    // A Q of 0 is stock's way to ask for the steepest slope that does not overshoot.
    const steepness = slope || (q ? undefined : fields.Q ? 12 : DEFAULT_SLOPE);
    const shelf = shelfOf({ type, freq, gain, q }, steepness, name.length === 2 && slope + q > 0);
    if (shelf.q > 0 && Number.isFinite(shelf.q + shelf.freq)) return shelf;
    throw line.error(`A shelf of ${gain} dB cannot have this slope or Q.`);
  }
  const width = octaves ? qOfOctaves(octaves, freq, file.rate) : q || defaultQ;
  if (width !== undefined) return { type, freq, gain, q: width };
  // Squiglink fills its unused bands with zeros.
  if (hasGain && (gain === 0 || freq === 0)) return undefined;
  throw line.error(`A ${word} filter needs a Q or BW Oct above 0.`);
}
