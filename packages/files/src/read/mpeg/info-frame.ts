// The frame without sound in which an MP3 encoder states the length of what follows.
import {
  bodyStart,
  HEADER_BYTES,
  sideInfoBytes,
  type FrameHeader,
} from '../../codecs/mpeg-header.js';

export interface Info {
  /** The samples in the frames that follow, or 0 if that is not stated. */
  samples: number;
  /** The size of all frames with this one, or 0. */
  bytes: number;
  /** The samples that the encoder and the decoder add before and after the sound. */
  lead: number;
  trail: number;
}

const [XING, INFO, VBRI] = ['Xing', 'Info', 'VBRI'].map((name) => Buffer.from(name).readInt32BE());
const VBRI_START = HEADER_BYTES + 32;
/** The optional fields: the number of frames, the size, a table for seeking, and the quality. */
const XING_FIELD_BYTES = [4, 4, 100, 4];
const LAME_DELAYS_AT = 21;
const DECODER_DELAY = 529;

/** Whether a frame of layer III describes any sound. */
export const hasSound = (frame: Buffer, header: FrameHeader): boolean =>
  frame.subarray(bodyStart(frame), HEADER_BYTES + sideInfoBytes(header)).some(Boolean);

export function infoIn(frame: Buffer, header: FrameHeader): Info | undefined {
  if (header.codec !== 'mp3') return;
  const word = (at: number): number => (at + 4 <= frame.length ? frame.readUInt32BE(at) : 0);
  if (word(VBRI_START) === VBRI) {
    const [bytes, frames] = [word(VBRI_START + 10), word(VBRI_START + 14)];
    return { samples: frames * header.samples, bytes, lead: 0, trail: 0 };
  }
  // A checksum does not move the name.
  let at = HEADER_BYTES + sideInfoBytes(header);
  if (word(at) !== XING && word(at) !== INFO) return;
  const flags = word(at + 4);
  at += 8;
  const [frames, bytes] = XING_FIELD_BYTES.map((size, bit) =>
    flags & (1 << bit) ? word((at += size) - size) : 0,
  );
  const info = { samples: frames * header.samples, bytes, lead: 0, trail: 0 };
  if (!/^(LAME|Lav[cf]|L3\.9|GOGO)/.test(frame.toString('latin1', at, at + 4))) return info;
  const delays = word(at + LAME_DELAYS_AT) >>> 8;
  const trail = Math.max(0, (delays & 0xfff) - DECODER_DELAY);
  return { ...info, lead: (delays >> 12) + DECODER_DELAY, trail };
}
