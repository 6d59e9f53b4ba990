import type { PcmEncoding } from './pcm.js';

export const [INTEGER, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];

/** The format tag of each encoding that a WAV file can hold. */
export const WAV_TAGS: Partial<Record<PcmEncoding, number>> = {
  U8: INTEGER,
  S16: INTEGER,
  S24: INTEGER,
  S32: INTEGER,
  F32: FLOAT,
  F64: FLOAT,
  ALAW: 6,
  ULAW: 7,
};

/** What follows the format tag in an extensible file's GUID. */
export const GUID_TAIL = Buffer.from('000000001000800000aa00389b71', 'hex');

/** The size of a chunk that is too long for its field, or not known yet. */
export const NO_SIZE = 0xffffffff;
