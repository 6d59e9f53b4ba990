// Matroska and WebM are read by our own code. Of the libraries, mediabunny knows no ALAC and tells
// nothing of damage, and the others only parse EBML, which is the few lines here.

export const ID = {
  header: 0x1a45dfa3,
  docType: 0x4282,
  segment: 0x18538067,
  info: 0x1549a966,
  timestampScale: 0x2ad7b1,
  duration: 0x4489,
  tracks: 0x1654ae6b,
  trackEntry: 0xae,
  trackNumber: 0xd7,
  trackType: 0x83,
  isDefault: 0x88,
  codecId: 0x86,
  codecPrivate: 0x63a2,
  codecDelay: 0x56aa,
  audio: 0xe1,
  rate: 0xb5,
  channels: 0x9f,
  bits: 0x6264,
  encodings: 0x6d80,
  encoding: 0x6240,
  encryption: 0x5035,
  cluster: 0x1f43b675,
  timestamp: 0xe7,
  simpleBlock: 0xa3,
  blockGroup: 0xa0,
  block: 0xa1,
  discardPadding: 0x75a2,
};

export const MAX_HEADER_BYTES = 12;
const MAX_CHILDREN = 4096;

export interface Element {
  /** 0 if the bytes are no element. */
  id: number;
  /** Where the body starts. */
  start: number;
  /** Infinity for a size that the writer did not know yet. */
  end: number;
}

/** The first byte of a number tells its length. It is 9 for a byte that starts no number. */
export const lengthAt = (bytes: Buffer, at: number): number => Math.clz32(bytes[at]) - 23;

export function numberAt(bytes: Buffer, at: number): number {
  const length = lengthAt(bytes, at);
  let value = bytes[at] & (0xff >> length);
  for (let i = 1; i < length; i++) value = 256 * value + bytes[at + i];
  return value;
}

/** Gives nothing if the bytes end within the element's header. */
export function elementAt(bytes: Buffer, at: number): Element | undefined {
  if (at >= bytes.length) return undefined;
  const sizeAt = at + lengthAt(bytes, at);
  if (sizeAt - at > 4 || bytes[sizeAt] === 0) return { id: 0, start: at, end: at };
  const length = lengthAt(bytes, sizeAt);
  const start = sizeAt + length;
  if (start > bytes.length) return undefined;
  const size = numberAt(bytes, sizeAt);
  const end = size >= 2 ** (7 * length) - 1 ? Infinity : start + size;
  return { id: bytes.readUIntBE(at, sizeAt - at), start, end };
}

/** The bodies of the elements with that id in an element's body. */
export function childrenOf(body: Buffer | undefined, id: number): Buffer[] {
  const bodies: Buffer[] = [];
  for (let at = 0, count = 0, child; body && count < MAX_CHILDREN; at = child.end, count++) {
    if (!(child = elementAt(body, at))?.id) break;
    if (child.id === id) bodies.push(body.subarray(child.start, child.end));
  }
  return bodies;
}

export const childOf = (body: Buffer | undefined, id: number): Buffer | undefined =>
  childrenOf(body, id)[0];

export const unsignedOf = (body: Buffer | undefined): number | undefined =>
  body?.subarray(0, 8).reduce((value, byte) => 256 * value + byte, 0);

export const floatOf = (body: Buffer | undefined): number | undefined =>
  body?.length === 4 ? body.readFloatBE() : body?.length === 8 ? body.readDoubleBE() : undefined;

export const textOf = (body: Buffer | undefined): string =>
  body?.toString('latin1', 0, 64).replace(/\0.*/s, '') ?? '';

export const [XIPH_LACING, FIXED_LACING, EBML_LACING] = [1, 2, 3];

/** Splits bytes that hold several packets. Gives nothing if their sizes do not fit. */
export function unlace(bytes: Buffer, lacing: number): Buffer[] | undefined {
  if (lacing === 0) return [bytes];
  const count = bytes[0] + 1;
  const sizes: number[] = [];
  let at = 1;
  for (let size = 0; sizes.length < count - 1; sizes.push(size)) {
    if (lacing === FIXED_LACING) size = (bytes.length - 1) / count;
    else if (lacing === XIPH_LACING) {
      for (size = 0; bytes[at] === 255; at++) size += 255;
      size += bytes[at++];
    } else {
      // After the first size come differences, stored with a bias.
      const length = lengthAt(bytes, at);
      size += numberAt(bytes, at) - (sizes.length > 0 ? 2 ** (7 * length - 1) - 1 : 0);
      at += length;
    }
    if (!Number.isInteger(size) || size < 0) return undefined;
  }
  const packets = sizes.map((size) => bytes.subarray(at, (at += size)));
  return at <= bytes.length ? [...packets, bytes.subarray(at)] : undefined;
}
