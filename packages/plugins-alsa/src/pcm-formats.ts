import type { AlsaPcm } from '@pipewire-ts/native-core';
import type { PcmFormatChoice, SampleEncoding } from '@pipewire-ts/spa-node';
import type { PcmTuning } from './args.js';
import { layoutOf } from './channel-maps.js';
import { alsa } from './library.js';

/** ALSA's names, in the order of preference. */
export const ALSA_FORMATS: Record<SampleEncoding, string> = {
  S32: 'S32_LE',
  F32: 'FLOAT_LE',
  S24_32: 'S24_LE',
  S24: 'S24_3LE',
  F64: 'FLOAT64_LE',
  S32BE: 'S32_BE',
  F32BE: 'FLOAT_BE',
  S24_32BE: 'S24_BE',
  S24BE: 'S24_3BE',
  F64BE: 'FLOAT64_BE',
  S16: 'S16_LE',
  S16BE: 'S16_BE',
  ULAW: 'MU_LAW',
  ALAW: 'A_LAW',
  S8: 'S8',
  U8: 'U8',
};

const USUAL_RATES = [
  48_000, 44_100, 96_000, 88_200, 192_000, 176_400, 384_000, 352_800, 768_000, 705_600, 64_000,
  32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000,
];

/** One number of channels that a PCM takes, with its formats and rates. */
export interface CardFormat extends PcmFormatChoice {
  format: SampleEncoding[];
  rate: { min: number; max: number } | number[];
  channels: number;
}

function ratesOf(
  pcm: AlsaPcm,
  format: string,
  channels: number,
  wanted: number,
): CardFormat['rate'] | undefined {
  const limits = alsa().pcmLimits(pcm, format, channels, wanted);
  if (!limits) return undefined;
  const [min, max] = [Math.max(limits.minRate, 1000), Math.min(limits.maxRate, 768_000)];
  const takes = (rate: number): boolean =>
    rate >= min && rate <= max && alsa().pcmLimits(pcm, format, channels, rate) !== undefined;
  // A card with a list of rates has none so close to its lowest.
  if (takes(min + 1)) return { min, max };
  const rates = [...new Set([...USUAL_RATES, max, min])].filter(takes);
  return rates.length > 0 ? rates : undefined;
}

/** What `pcm` takes of what is `wanted`: a choice for each number of channels, stereo first. */
export function probeFormats(pcm: AlsaPcm, wanted: PcmTuning): CardFormat[] {
  const choices = new Map<string, CardFormat>();
  const maps = alsa().pcmChannelMaps(pcm);
  const wantedChannels = wanted.positions?.length ?? wanted.channels ?? 0;
  for (const format of wanted.format
    ? [wanted.format]
    : (Object.keys(ALSA_FORMATS) as SampleEncoding[])) {
    const limits = alsa().pcmLimits(pcm, ALSA_FORMATS[format], wantedChannels, 0);
    if (!limits) continue;
    const most = Math.min(limits.maxChannels, 64);
    for (let channels = limits.minChannels; channels <= most; channels++) {
      const rate = ratesOf(pcm, ALSA_FORMATS[format], channels, wanted.rate ?? 0);
      if (!rate) continue;
      const key = JSON.stringify([channels, rate]);
      const positions = wanted.positions ?? layoutOf(maps, channels).positions;
      if (choices.has(key)) choices.get(key)!.format.push(format);
      else choices.set(key, { format: [format], rate, channels, positions });
    }
  }
  const rank = ({ channels }: CardFormat): number => (channels === 2 ? 0 : channels);
  return [...choices.values()].sort((a, b) => rank(a) - rank(b));
}

/** The rate that a format has in a graph at 48 kHz, or one near to that. */
export function usualRate({ rate }: CardFormat): number {
  return Array.isArray(rate) ? rate[0] : Math.min(Math.max(USUAL_RATES[0], rate.min), rate.max);
}
