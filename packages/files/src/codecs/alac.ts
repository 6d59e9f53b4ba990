// Apple Lossless. The decoders on npm are part of GPL packages, or read only 16 bits, so this one
// is our own.
import { positionsOf } from '../formats/channel-mask.js';
import { SAMPLE_BYTES, type PcmFormat } from '../formats/pcm.js';
import type { Block } from '../read/track.js';
import { AlacBits, readPredictor, readResiduals, restore, type RiceCode } from './alac-channel.js';
import type { PacketDecoder } from './packet-decoder.js';

const CONFIG_BYTES = 24;
/** Encoders use 4,096. */
const MAX_PACKET_FRAMES = 16_384;
const MAX_RICE_BITS = 24;
const [SINGLE, PAIR, LFE, DATA, FILL] = [0, 1, 3, 4, 6];
const FORMATS: Record<number, PcmFormat['format']> = { 16: 'S16', 20: 'S24', 24: 'S24', 32: 'S32' };

/** For each number of channels: the channel mask, and each coded channel's place in the mask's order. */
const LAYOUTS: [mask: number, places: number[]][] = [
  [0, [0]],
  [0x3, [0, 1]],
  [0x7, [2, 0, 1]],
  [0x107, [2, 0, 1, 3]],
  [0x37, [2, 0, 1, 3, 4]],
  [0x3f, [2, 0, 1, 4, 5, 3]],
  [0x13f, [2, 0, 1, 4, 5, 6, 3]],
  [0xff, [2, 6, 7, 0, 1, 4, 5, 3]],
];

/** `cookie` is the ALACSpecificConfig, alone or after the headers of 'frma' and 'alac' boxes. */
export function alacDecoder(cookie: Uint8Array): AlacDecoder {
  let config = Buffer.from(cookie);
  for (const box of ['frma', 'alac'])
    if (config.toString('latin1', 4, 8) === box) config = config.subarray(12);
  if (config.length < CONFIG_BYTES) throw new Error('its ALAC configuration is too short');
  return new AlacDecoder(config);
}

class AlacDecoder implements PacketDecoder {
  readonly format: PcmFormat;
  readonly #depth: number;
  readonly #rice: RiceCode;
  readonly #places: number[];
  readonly #packetFrames: number;

  constructor(config: Buffer) {
    const [depth, adaptation, firstMean, maxBits, channels] = config.subarray(5);
    this.#packetFrames = config.readUInt32BE(0);
    const [format, layout] = [FORMATS[depth], LAYOUTS[channels - 1]];
    if (!format || !layout) throw new Error(`it has ${channels} ALAC channels of ${depth} bits`);
    if (this.#packetFrames > MAX_PACKET_FRAMES || maxBits < 1 || maxBits > MAX_RICE_BITS)
      throw new Error('its ALAC configuration is out of range');
    const positions = positionsOf(layout[0], channels);
    this.format = { format, rate: config.readUInt32BE(20), channels, positions };
    [this.#depth, this.#places] = [depth, layout[1]];
    this.#rice = { adaptation, firstMean, maxBits };
  }

  decode(packet: Uint8Array): Block {
    const bits = new AlacBits(packet);
    const planes: Int32Array[] = [];
    while (planes.length < this.format.channels) {
      const element = bits.read(3);
      if (element === DATA || element === FILL) skipElement(bits, element);
      else if (element === PAIR) planes.push(...this.#element(bits, 2));
      else if (element === SINGLE || element === LFE) planes.push(...this.#element(bits, 1));
      else throw new Error('the packet lacks a channel');
      bits.checkEnd();
    }
    if (planes.length > this.format.channels || planes.some((p) => p.length !== planes[0].length))
      throw new Error("the packet's channels do not match");
    return { bytes: this.#interleaved(planes) };
  }

  /** The frames that a packet decodes to. */
  framesOf(packet: Uint8Array): number {
    const bits = new AlacBits(packet, 3);
    return Math.min(this.#header(bits).frames, this.#packetFrames);
  }

  /** Packets do not depend on each other. */
  reset(): void {}

  close(): void {}

  #header(bits: AlacBits): Record<'reserved' | 'lowBits' | 'verbatim' | 'frames', number> {
    bits.read(4); // The element's number.
    const [reserved, hasLength, lowBytes, verbatim] = [12, 1, 2, 1].map((n) => bits.read(n));
    const frames = hasLength ? bits.read(32) >>> 0 : this.#packetFrames;
    return { reserved, lowBits: 8 * lowBytes, verbatim, frames };
  }

  #element(bits: AlacBits, channels: number): Int32Array[] {
    const { reserved, lowBits, verbatim, frames } = this.#header(bits);
    // The difference of two channels needs one more bit.
    const width = this.#depth - lowBits + channels - 1;
    if (reserved || frames > this.#packetFrames || (!verbatim && (width < 1 || width > 32)))
      throw new Error('the packet has a bad header');
    const planes = Array.from({ length: channels }, () => new Int32Array(frames));
    if (verbatim) {
      appendBits(bits, planes, this.#depth);
      return planes;
    }
    const [mixShift, mixWeight] = [bits.read(8), (bits.read(8) << 24) >> 24];
    const predictors = planes.map(() => readPredictor(bits));
    // The low bits of wide samples are noise, so they are stored as they are.
    const low = new AlacBits(bits.bytes, bits.position);
    bits.position += lowBits * channels * frames;
    planes.forEach((plane, channel) => {
      readResiduals(bits, plane, width, this.#rice, predictors[channel]);
      restore(plane, width, predictors[channel]);
    });
    if (channels === 2 && mixWeight !== 0) {
      const [left, right] = planes;
      for (let i = 0; i < frames; i++) {
        left[i] += right[i] - (Math.imul(mixWeight, right[i]) >> mixShift);
        right[i] = left[i] - right[i];
      }
    }
    if (lowBits > 0) appendBits(low, planes, lowBits);
    return planes;
  }

  #interleaved(planes: Int32Array[]): Uint8Array {
    const width = SAMPLE_BYTES[this.format.format];
    const [shift, stride] = [8 * width - this.#depth, width * planes.length];
    const bytes = new Uint8Array(stride * planes[0].length);
    planes.forEach((plane, channel) => {
      for (let i = 0, at = width * this.#places[channel]; i < plane.length; i++, at += stride)
        for (let byte = 0; byte < width; byte++)
          bytes[at + byte] = (plane[i] << shift) >> (8 * byte);
    });
    return bytes;
  }
}

/** Puts `count` more bits at the low end of each sample. */
function appendBits(bits: AlacBits, planes: Int32Array[], count: number): void {
  for (let i = 0; i < planes[0].length; i++)
    for (const plane of planes) plane[i] = (plane[i] << count) | bits.read(count);
}

function skipElement(bits: AlacBits, element: number): void {
  let bytes = bits.read(4);
  if (element === DATA) {
    const aligned = bits.read(1);
    if ((bytes = bits.read(8)) === 255) bytes += bits.read(8);
    if (aligned) bits.position = (bits.position + 7) & ~7;
  } else if (bytes === 15) bytes += bits.read(8) - 1;
  bits.position += 8 * bytes;
}
