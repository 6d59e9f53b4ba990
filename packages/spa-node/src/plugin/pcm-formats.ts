import { ENCODING_BYTES, MAX_PORTS, type SampleEncoding } from '@pipewire-ts/native-core/internal';
import {
  defaultOf,
  defaultPositions,
  oneOf,
  PipeWireError,
  type AudioFormat,
  type ChannelPosition,
} from '@pipewire-ts/spa-pod';
import { CHANNEL_POSITIONS } from '@pipewire-ts/spa-pod/internal';
import { fixedOrRange, listOf, refuse, spanOf, type Span } from './choices.js';
import type { PcmFormatChoice, PcmInfo } from './port-types.js';

const RATES: Span = [48_000, 1000, 768_000];

/** A `PcmFormatChoice` that has been checked. */
export interface PcmOffer {
  formats: SampleEncoding[];
  /** One span, or one for each discrete rate. */
  rates: Span[];
  channels: Span;
  positions?: readonly ChannelPosition[];
}

/** @throws `ERR_INVALID_ARGUMENT`, naming what is supported. */
export function toPcmOffers(choices: readonly PcmFormatChoice[]): PcmOffer[] {
  return listOf('formats', choices).map(({ format, rate, channels, positions }) => {
    const formats = [format].flat();
    if (formats.length === 0 || !formats.every((name) => Object.hasOwn(ENCODING_BYTES, name)))
      refuse('format', `one or more of ${Object.keys(ENCODING_BYTES).join(', ')}`, format);
    const span = spanOf('channels', channels, [2, 1, MAX_PORTS]);
    const isLayout =
      positions?.length === channels &&
      positions.every((name) => Object.hasOwn(CHANNEL_POSITIONS, name));
    if (positions && !isLayout)
      refuse('positions', 'a name for each of a fixed number of channels', positions);
    const rates = listOf('rate', [rate].flat()).map((choice) => spanOf('rate', choice, RATES));
    return { formats, rates, channels: span, positions };
  });
}

export function toEnumFormat({ formats, rates, channels, positions }: PcmOffer): AudioFormat {
  const [rate, ...otherRates] = rates.map(([ideal]) => ideal);
  return {
    mediaType: 'audio',
    mediaSubtype: 'raw',
    format: formats.length > 1 ? oneOf(formats[0], ...formats.slice(1)) : formats[0],
    rate: otherRates.length > 0 ? oneOf(rate, ...otherRates) : fixedOrRange(rates[0]),
    channels: fixedOrRange(channels),
    position: [...(positions ?? defaultPositions(channels[0]))],
  };
}

/** The channel layout of a peer's format. A format that names no channels has `usual` channels. */
export function positionsOf(
  { position, channels: given }: AudioFormat,
  usual: number,
): readonly ChannelPosition[] {
  const channels = defaultOf(given) ?? position?.length ?? usual;
  if (channels < 1 || channels > MAX_PORTS) {
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `A stream has 1 to ${MAX_PORTS} ports or channels, not ${channels}.`,
    );
  }
  const named = position?.map((name) => (typeof name === 'number' ? 'UNK' : name));
  return named?.length === channels ? named : defaultPositions(channels);
}

/** The format that needs the least conversion for the graph's `rate` and ports. */
export function choosePcm(
  offers: readonly PcmOffer[],
  rate = RATES[0],
  ports?: readonly ChannelPosition[],
): PcmInfo {
  const within =
    (value: number | undefined) =>
    ([, min, max]: Span): boolean =>
      value !== undefined && min <= value && value <= max;
  const fitting = offers.filter(({ channels }) => within(ports?.length)(channels));
  const candidates = fitting.length > 0 ? fitting : offers;
  const offer = candidates.find(({ rates }) => rates.some(within(rate))) ?? candidates[0];
  const positions =
    offer.positions ?? (fitting.length > 0 ? ports! : defaultPositions(offer.channels[0]));
  return {
    format: offer.formats[0],
    rate: offer.rates.some(within(rate)) ? rate : offer.rates[0][0],
    channels: positions.length,
    positions,
  };
}
