import type { PcmEncoding } from '../../formats/pcm.js';
import { inUsualOrder } from '../channel-order.js';
import type { FileType } from '../encoder.js';
import { be, join, zeros } from '../fields.js';
import { pcmEncoder } from './pcm-encoder.js';

// prettier-ignore
const CODES: Partial<Record<PcmEncoding, number>> = {
  S8: 2, S16BE: 3, S24BE: 4, S32BE: 5, F32BE: 6, F64BE: 7, ALAW: 27, ULAW: 1,
};
const [HEADER_BYTES, NOTE_BYTES, NO_SIZE] = [32, 8, -1];
/** Some readers take the size as signed. Without a size, the samples go on to the file's end. */
const MAX_SIZE = 2 ** 31 - 1 - HEADER_BYTES;

export const au: FileType = {
  title: 'AU',
  formats: Object.keys(CODES) as PcmEncoding[],
  arrange: inUsualOrder,
  createEncoder(settings) {
    const { format, rate, channels } = settings;
    const assemble = (size: number): Buffer => {
      const fields = [HEADER_BYTES, size, CODES[format]!, rate, channels];
      return join('.snd', ...fields.map((value) => be(4, value)), zeros(NOTE_BYTES));
    };
    return pcmEncoder(settings, {
      header: ({ bytes }) => assemble(bytes > MAX_SIZE ? NO_SIZE : bytes),
      openHeader: assemble(NO_SIZE),
    });
  },
};
