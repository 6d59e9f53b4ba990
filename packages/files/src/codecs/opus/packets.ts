// The framing of Opus packets, after section 3 and appendix B of RFC 6716.

const [ONE_FRAME, TWO_EQUAL, TWO_UNEQUAL, COUNTED] = [0, 1, 2, 3];
const [VARIABLE, PADDED, COUNT] = [0x80, 0x40, 0x3f];
const [FIRST_HYBRID, FIRST_CELT] = [12, 16];
const SILK_FRAME_SIZES = [480, 960, 1920, 2880];
/** A length from here on has a second byte. */
const LONG_LENGTH = 252;
export const MAX_PACKET_FRAMES = 5760;

function partsIn(packet: Uint8Array): number {
  const code = packet[0] & 3;
  return code === COUNTED ? packet[1] & COUNT : code === ONE_FRAME ? 1 : 2;
}

/** The frames at 48 kHz that a packet decodes to. */
export function opusFrames(packet: Uint8Array): number {
  if (packet.length === 0) return 0;
  const config = packet[0] >> 3;
  let size = 120 << (config & 3);
  if (config < FIRST_CELT) size = SILK_FRAME_SIZES[config < FIRST_HYBRID ? config & 3 : config & 1];
  return Math.min(size * partsIn(packet), MAX_PACKET_FRAMES);
}

/** Gives an ordinary packet for each stream. All but the last have one more length, to mark their end. */
export function splitStreams(packet: Uint8Array, streams: number): Uint8Array[] {
  const packets: Uint8Array[] = [];
  let rest = packet;
  while (packets.length < streams - 1) {
    const { lengthAt, dataAt, end } = measure(rest);
    if (!(end < rest.length)) throw new Error('an Opus packet lacks some of its streams');
    packets.push(Buffer.concat([rest.subarray(0, lengthAt), rest.subarray(dataAt, end)]));
    rest = rest.subarray(end);
  }
  return [...packets, rest];
}

/** Finds the added length of the first stream, and that stream's end, which is NaN if bytes lack. */
function measure(packet: Uint8Array): { lengthAt: number; dataAt: number; end: number } {
  const code = packet[0] & 3;
  let [at, size] = [1, 0];
  const readLength = (): number => {
    const first = packet[at++];
    return first < LONG_LENGTH ? first : first + 4 * packet[at++];
  };
  const flags = code === COUNTED ? packet[at++] : 0;
  for (let more = (flags & PADDED) !== 0; more; at++) {
    more = packet[at] === 255;
    size += more ? 254 : packet[at];
  }
  const equal = code === TWO_EQUAL || (code !== TWO_UNEQUAL && !(flags & VARIABLE));
  const parts = partsIn(packet);
  if (!equal) for (let i = 1; i < parts; i++) size += readLength();
  const lengthAt = at;
  size += readLength() * (equal ? parts : 1);
  return { lengthAt, dataAt: at, end: at + size };
}
