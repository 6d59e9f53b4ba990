import { SAMPLE_BYTES, type PcmEncoding } from './pcm.js';

/** The signed integers of 1 to 4 bytes. */
export const SIGNED: readonly PcmEncoding[] = ['S8', 'S16', 'S24', 'S32'];

/** The form of a little-endian encoding in that byte order. */
export const inOrder = (format: PcmEncoding, order: 'LE' | 'BE'): PcmEncoding =>
  order === 'BE' && SAMPLE_BYTES[format] > 1 ? (`${format}BE` as PcmEncoding) : format;
