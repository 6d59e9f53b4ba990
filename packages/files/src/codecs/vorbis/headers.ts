import type { PcmFormat } from '../../formats/pcm.js';
import { vorbisPositions } from './layouts.js';

const IDENTIFICATION_BYTES = 30;
const BLOCK_SIZES_AT = 28;
const MAX_MODES = 64;
/** A mode has a flag for a long block, 32 zeros, and the 8 bits of a mapping's number. */
const MODE_BITS = 41;

export function vorbisFormat(identification: Uint8Array): PcmFormat {
  const bytes = Buffer.from(identification.subarray(0, IDENTIFICATION_BYTES));
  if (bytes.length < IDENTIFICATION_BYTES || bytes[11] === 0 || bytes.readUInt32LE(12) === 0)
    throw new Error('its first Vorbis header is invalid');
  const [channels, rate] = [bytes[11], bytes.readUInt32LE(12)];
  return { format: 'F32', rate, channels, positions: vorbisPositions(channels) };
}

/** Gives the function that tells the size of a packet's block, or 0 if the packet has no audio. */
export function blockSizer(
  identification: Uint8Array,
  setup: Uint8Array,
): (packet: Uint8Array) => number {
  const exponents = identification[BLOCK_SIZES_AT];
  const sizes = longModes(setup).map((long) => 1 << (long ? exponents >> 4 : exponents & 15));
  const modeMask = (1 << (32 - Math.clz32(sizes.length - 1))) - 1;
  return (packet) =>
    packet.length === 0 || packet[0] & 1 ? 0 : (sizes[(packet[0] >> 1) & modeMask] ?? 0);
}

/** The modes end the setup header. Reading them backwards spares parsing all that comes before. */
function longModes(setup: Uint8Array): boolean[] {
  const bitsAt = (at: number, count: number): number => {
    let value = 0;
    for (let i = at + count - 1; i >= at; i--) value = 2 * value + ((setup[i >> 3] >> (i & 7)) & 1);
    return value;
  };
  const lastByte = setup.findLastIndex((byte) => byte !== 0);
  const framingBit = 8 * lastByte + 31 - Math.clz32(setup[lastByte]);
  const flags: boolean[] = [];
  let modes: boolean[] | undefined;
  for (let at = framingBit - MODE_BITS; at > 0 && flags.length < MAX_MODES; at -= MODE_BITS) {
    if (bitsAt(at + 1, 32) !== 0 || bitsAt(at + 33, 8) >= MAX_MODES) break;
    flags.unshift(bitsAt(at, 1) === 1);
    // The count of the modes stands before the first one.
    if (bitsAt(at - 6, 6) + 1 === flags.length) modes = [...flags];
  }
  if (!modes) throw new Error('its Vorbis setup header is invalid');
  return modes;
}
