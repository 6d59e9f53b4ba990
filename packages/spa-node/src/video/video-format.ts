import { defaultOf, oneOf, range, type Direction, type VideoFormat } from '@pipewire-ts/spa-pod';
import { fixedOrRange, listOf, refuse, spanOf, type NumberChoice } from '../plugin/choices.js';
import {
  isPixelFormat,
  PIXEL_FORMATS,
  type CompressedFormat,
  type PixelFormat,
} from './pixel-formats.js';
import { MAX_SIDE } from './plane-layout.js';

/** The pictures that a port can send or take. A field that is left out allows any value. */
export interface VideoFormatChoice {
  /**
   * One format, or several in the order of preference. By default, any raw format of 8-bit
   * components.
   */
  format?: PixelFormat | CompressedFormat | readonly (PixelFormat | CompressedFormat)[];
  /** In pixels, from 1 to 16,384. Without an `ideal`, the width nearest to 640 is preferred. */
  width?: NumberChoice;
  /** In pixels, from 1 to 16,384. Without an `ideal`, the height nearest to 480 is preferred. */
  height?: NumberChoice;
  /**
   * In frames a second, up to 1,000. A producer with 0 sends frames as things change, as a screen
   * does. A consumer accepts such a producer too, and the consumer's number, `ideal` or `max` then
   * limits the rate.
   */
  framerate?: NumberChoice;
  /** Further properties of the format, such as `colorMatrix` or `h264StreamFormat`. */
  details?: Partial<VideoFormat>;
}

/** The video format that the two ends of a link have agreed on. */
export interface VideoInfo {
  /** The pixel format, or the kind of compression. */
  format: PixelFormat | CompressedFormat;
  /** In pixels. */
  width: number;
  /** In pixels. */
  height: number;
  /** In frames a second; 0 if it varies. */
  framerate: number;
  /**
   * If the rate varies: the most frames a second, provided that the two ends have agreed on a
   * limit.
   */
  maxFramerate?: number;
  /** For DMA-BUFs: the DRM format modifier, which names the memory layout. 0 is linear. */
  modifier?: bigint;
  /** For DMA-BUFs: the GPU's device number (`dev_t`), if the peer negotiated a device. */
  deviceId?: bigint;
  /** The whole format, for colorimetry and the like. */
  details: VideoFormat;
}

const SUBTYPES = { MJPG: 'mjpg', H264: 'h264' } as const;
export const MAX_FRAMERATE = 1000;
const EVERYDAY_FORMATS = (Object.keys(PIXEL_FORMATS) as PixelFormat[]).filter(
  (format) => PIXEL_FORMATS[format].components,
);

/** Rates such as 29.97 become the 30000/1001 that they stand for. */
function toFraction(rate: number): { num: number; denom: number } {
  if (Number.isInteger(rate)) return { num: rate, denom: 1 };
  const nominal = Math.round(rate * 1.001);
  if (Math.abs(nominal / 1.001 - rate) < 0.005) return { num: nominal * 1000, denom: 1001 };
  return { num: Math.round(rate * 1000), denom: 1000 };
}

/** In frames a second; 0 for a fraction that is absent or has no denominator. */
export function rateOf({ num, denom } = { num: 0, denom: 0 }): number {
  return denom > 0 ? num / denom : 0;
}

/** A `VideoFormatChoice` as EnumFormat entries, with the raw formats that it names, if any. */
export interface FormatOffer {
  /** One entry for all raw formats, and one for each compressed format. */
  entries: VideoFormat[];
  /** An entry for raw video that lacks only its format. */
  rawTemplate: VideoFormat;
  /** The raw formats among the entries. Undefined if the user left the format open. */
  rawFormats?: PixelFormat[];
  /** For an input: the most frames a second that it wants from a producer whose rate varies. */
  rateLimit?: number;
}

/** @throws `ERR_INVALID_ARGUMENT`, naming what is supported. */
export function toOffers(
  choices: readonly VideoFormatChoice[],
  direction?: Direction,
): FormatOffer[] {
  return listOf('formats', choices).flatMap((choice) =>
    direction === 'input' ? toInputOffers(choice) : toOffer(choice),
  );
}

/** Compositors offer only the rate 0/1, and let `maxFramerate` be negotiated. */
function toInputOffers(choice: VideoFormatChoice): FormatOffer[] {
  const plain = toOffer(choice);
  const { framerate = {}, details } = choice;
  if (details?.framerate || details?.maxFramerate) return [plain];
  const {
    min = 0,
    max,
    ideal,
  } = typeof framerate === 'number' ? { min: framerate, max: framerate } : framerate;
  const rateLimit = ideal || max || undefined;
  const varying = min > 0 ? { ...choice, framerate: 0 } : choice;
  const offers = [toOffer(varying)];
  if (rateLimit) {
    // No compositor goes below one frame a second.
    const most = toFraction(Math.max(rateLimit, 1));
    const maxFramerate = range(most, toFraction(0), most);
    // The entry without `maxFramerate` stays, for a producer that insists on a higher rate.
    offers.unshift(toOffer({ ...varying, details: { ...details, maxFramerate } }));
  }
  return [...(min > 0 ? [plain] : []), ...offers].map((offer) => ({ ...offer, rateLimit }));
}

function toOffer(choice: VideoFormatChoice): FormatOffer {
  if (typeof choice !== 'object' || !choice) refuse('A format choice', 'an object', choice);
  const formats = [choice.format ?? EVERYDAY_FORMATS].flat();
  const known = [...Object.keys(PIXEL_FORMATS), ...Object.keys(SUBTYPES)];
  if (formats.length === 0 || !formats.every((format) => known.includes(format)))
    refuse('format', `one or more of ${known.join(', ')}`, choice.format);
  const widths = spanOf('width', choice.width, [640, 1, MAX_SIDE]);
  const heights = spanOf('height', choice.height, [480, 1, MAX_SIDE]);
  const rates = spanOf('framerate', choice.framerate, [30, 0, MAX_FRAMERATE]);
  const rawTemplate: VideoFormat = {
    mediaType: 'video',
    mediaSubtype: 'raw',
    size: fixedOrRange(widths.map((width, i) => ({ width, height: heights[i] }))),
    framerate: fixedOrRange(rates.map(toFraction)),
    ...choice.details,
  };
  const raw = [...new Set(formats.filter(isPixelFormat))];
  const entries = [...new Set(formats)].flatMap((format): VideoFormat[] => {
    if (!isPixelFormat(format)) return [{ ...rawTemplate, mediaSubtype: SUBTYPES[format] }];
    if (format !== raw[0]) return [];
    return [{ ...rawTemplate, format: raw.length > 1 ? oneOf(format, ...raw.slice(1)) : format }];
  });
  return { entries, rawTemplate, rawFormats: choice.format === undefined ? undefined : raw };
}

/** Undefined for a format that we cannot carry. */
export function toVideoInfo(details: VideoFormat): VideoInfo | undefined {
  const subtype = defaultOf(details.mediaSubtype);
  const compressed = Object.entries(SUBTYPES).find(([, name]) => name === subtype)?.[0];
  const raw = defaultOf(details.format);
  const format = subtype === 'raw' && isPixelFormat(raw) ? raw : (compressed as CompressedFormat);
  const { width = 0, height = 0 } = defaultOf(details.size) ?? {};
  if (!format || ![width, height].every((side) => side > 0 && side <= MAX_SIDE)) return undefined;
  const framerate = rateOf(defaultOf(details.framerate));
  const maxFramerate = rateOf(defaultOf(details.maxFramerate));
  const [modifier, device] = [defaultOf(details.modifier), defaultOf(details.deviceId)];
  return {
    format,
    width,
    height,
    framerate,
    ...(framerate === 0 && maxFramerate > 0 && { maxFramerate }),
    ...(modifier !== undefined && { modifier: BigInt.asUintN(64, modifier) }),
    ...(device?.length === 8 && { deviceId: Buffer.from(device).readBigUInt64LE() }),
    details,
  };
}
