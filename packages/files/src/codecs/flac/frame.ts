// FLAC is decoded by our own code, after RFC 9639. The builds of libFLAC on npm give floats or stop
// at 24 bits, and cannot decode a frame that relies on STREAMINFO.
import { crcStep } from '../../formats/crc.js';
import { BitReader } from './bit-reader.js';
import { LEFT_SIDE, MID_SIDE, SIDE_RIGHT, type FrameHeader } from './frame-header.js';
import { readSubframe } from './subframe.js';

const crc16 = crcStep(16, 0x8005);

/** Shared by all decoders, as each call is done with it when it returns. */
let scratch = new Float64Array();

/**
 * Decodes the frame that `bytes` start with. Gives its length, and its samples at full scale.
 * @throws if the frame is damaged, and `OUT_OF_BYTES` if it goes on after the bytes.
 */
export function decodeFrame(
  bytes: Uint8Array,
  header: FrameHeader,
): { length: number; samples: Uint8Array } {
  const { channels, blockSize, bits, assignment } = header;
  if (scratch.length < channels * blockSize) scratch = new Float64Array(channels * blockSize);
  const reader = new BitReader(bytes, header.length);
  const side = assignment < LEFT_SIDE ? -1 : assignment === SIDE_RIGHT ? 0 : 1;
  const planes: Float64Array[] = [];
  for (let channel = 0; channel < channels; channel++) {
    planes.push(scratch.subarray(channel * blockSize, (channel + 1) * blockSize));
    readSubframe(reader, planes[channel], channel === side ? bits + 1 : bits);
  }
  // The padding to a whole byte, and the checksum.
  reader.unsigned((-reader.position & 7) + 16);
  const length = reader.position >> 3;
  if (checksum(bytes, length) !== 0) throw new Error('a FLAC frame has a wrong checksum');
  if (side >= 0) restoreStereo(planes[0], planes[1], assignment);
  return { length, samples: interleave(planes, bits) };
}

function checksum(bytes: Uint8Array, length: number): number {
  let crc = 0;
  for (let i = 0; i < length; i++) crc = crc16(crc, bytes[i]);
  return crc;
}

function restoreStereo(first: Float64Array, second: Float64Array, assignment: number): void {
  for (let i = 0; i < first.length; i++) {
    if (assignment === MID_SIDE) first[i] += Math.ceil(second[i] / 2);
    if (assignment === SIDE_RIGHT) first[i] += second[i];
    else second[i] = first[i] - second[i];
  }
}

function interleave(planes: Float64Array[], bits: number): Uint8Array {
  const width = Math.ceil(bits / 8);
  const [shift, step] = [8 * width - bits, width * planes.length];
  const bytes = new Uint8Array(step * planes[0].length);
  for (let channel = 0; channel < planes.length; channel++) {
    const plane = planes[channel];
    for (let i = 0, at = channel * width; i < plane.length; i++, at += step) {
      const sample = plane[i] << shift;
      bytes[at] = sample;
      if (width > 1) bytes[at + 1] = sample >> 8;
      if (width > 2) bytes[at + 2] = sample >> 16;
      if (width > 3) bytes[at + 3] = sample >> 24;
    }
  }
  return bytes;
}
