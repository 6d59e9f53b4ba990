import { SAMPLE_BYTES, type PcmEncoding } from '../../formats/pcm.js';
import type { FileType } from '../encoder.js';
import { zeros } from '../fields.js';
import { pcmEncoder } from './pcm-encoder.js';

export const raw: FileType = {
  title: 'A raw file',
  formats: Object.keys(SAMPLE_BYTES) as PcmEncoding[],
  arrange: (positions) => positions,
  createEncoder: (settings) =>
    pcmEncoder(settings, { header: () => zeros(0), openHeader: zeros(0) }),
};
