import { createEncoder as createMediaEncoder } from 'wasm-media-encoders';
import { shareThread } from '../../io/fair-share.js';
import type { Packet } from '../../io/recording.js';
import { inUsualOrder } from '../channel-order.js';
import type { Encoder, EncoderSettings, FileType } from '../encoder.js';
import { join } from '../fields.js';
import { codecBinary, planesOf } from './media-encoder.js';
import { asEnd, FULL_SEGMENT, GRANULE_AT, packetOfPages, SEGMENTS_AT } from './ogg-pages.js';

const [MIN_RATE, MAX_RATE] = [8000, 192_000];
const [MIN_QUALITY, USUAL_QUALITY, MAX_QUALITY] = [-1, 4, 10];
const QUALITY_STEP = 0.1;
/** In the first page. */
const NOMINAL_BITRATE_AT = 48;
/** libvorbis states no bitrate above this rate, but a quality takes about as many bits there. */
const MAX_RATE_WITH_BITRATE = 48_000;

const segmentTable = (page: Buffer): Buffer =>
  page.subarray(SEGMENTS_AT + 1, SEGMENTS_AT + 1 + page[SEGMENTS_AT]);

/** The library gives whole pages, in memory that it uses again. */
function pagesIn(output: Uint8Array): Buffer[] {
  const pages: Buffer[] = [];
  for (let rest = Buffer.from(output); rest.length > 0;) {
    const size = segmentTable(rest).reduce((sum, bytes) => sum + 1 + bytes, SEGMENTS_AT + 1);
    pages.push(rest.subarray(0, size));
    rest = rest.subarray(size);
  }
  return pages;
}

/** The library takes only a quality, whose bitrate depends on the rate and the channels. */
async function qualityFor(bitrate: number, headerAt: (quality: number) => Buffer): Promise<number> {
  let [low, high] = [MIN_QUALITY, MAX_QUALITY];
  for (; high - low > QUALITY_STEP; await shareThread()) {
    const middle = (low + high) / 2;
    if (headerAt(middle).readInt32LE(NOMINAL_BITRATE_AT) < bitrate) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

async function createEncoder({ rate, channels, bitrate }: EncoderSettings): Promise<Encoder> {
  const encoder = await createMediaEncoder('audio/ogg', await codecBinary('Vorbis', 'ogg'));
  const start = (vbrQuality: number, sampleRate = rate): Buffer => {
    encoder.configure({ sampleRate, channels: channels as 1 | 2, vbrQuality });
    return join(encoder.encode(planesOf(new Uint8Array(), channels)));
  };
  const trial = (quality: number): Buffer => start(quality, Math.min(rate, MAX_RATE_WITH_BITRATE));
  const header = start(bitrate === undefined ? USUAL_QUALITY : await qualityFor(bitrate, trial));

  const held: Buffer[] = [];
  let pagedFrames = 0;
  const packetsIn = (output: Uint8Array): Packet[] =>
    pagesIn(output).flatMap((page) => {
      held.push(page);
      // The page's last packet goes on in the next page.
      if (segmentTable(page).at(-1) === FULL_SEGMENT) return [];
      const frames = Number(page.readBigInt64LE(GRANULE_AT)) - pagedFrames;
      pagedFrames += frames;
      return [packetOfPages(held.splice(0), frames)];
    });
  return {
    // Until a file has audio, its headers end the stream.
    framing: {
      header: ({ bytes }) => (bytes > 0 ? header : asEnd(pagesIn(header))),
      openHeader: header,
    },
    encode: (bytes) => packetsIn(encoder.encode(planesOf(bytes, channels))),
    finish: () => packetsIn(encoder.finalize()),
  };
}

export const vorbis: FileType = {
  title: 'Vorbis',
  // The library's WebAssembly refuses more.
  maxChannels: 2,
  rateFor: (rate) => Math.max(MIN_RATE, Math.min(MAX_RATE, rate)),
  arrange: inUsualOrder,
  createEncoder,
};
