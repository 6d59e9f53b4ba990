import type { ChannelPosition } from '@pipewire-ts/stream';
import { decode, formatChange, type Decoded } from './decoded.js';
import type { Input } from './input.js';
import { readPage, type OggPage } from './ogg-pages.js';
import type { AudioSource } from './pcm.js';

/** Of both Vorbis and Opus, for 1 to 8 channels. */
const LAYOUTS = [
  'MONO',
  'FL FR',
  'FL FC FR',
  'FL FR RL RR',
  'FL FC FR RL RR',
  'FL FC FR RL RR LFE',
  'FL FC FR SL SR RC LFE',
  'FL FC FR SL SR RL RR LFE',
];

interface Decoder {
  ready: Promise<void>;
  decode(bytes: Uint8Array): Decoded | Promise<Decoded>;
  flush(): Promise<Decoded>;
  free(): void;
}

/** One of the songs that a file has one after the other. */
interface Song {
  start: OggPage;
  rate: number;
  channels: number;
  /** Whether the channels are speakers. */
  placed: boolean;
  gain: number;
  /** The frames that the pages count, but that are not played. */
  preSkip: number;
  decoder: Decoder;
}

export async function read(input: Input): Promise<AudioSource> {
  const first = await nextSong(input);
  const { rate, channels } = first;
  async function* blocks(): AsyncGenerator<Uint8Array> {
    yield* blocksOf(input, first);
    while ((await input.peekText(4)) === 'OggS') {
      // Without the flag of a first page, this is the rest of a video.
      if (!((await input.peek(6))[5] & 2)) {
        await readPage(input);
        continue;
      }
      const song = await nextSong(input);
      if (song.rate !== rate || song.channels !== channels) throw formatChange(input);
      yield* blocksOf(input, song);
    }
  }
  const layout = first.placed ? LAYOUTS[channels - 1] : undefined;
  const positions = layout?.split(' ') as ChannelPosition[] | undefined;
  return { format: { format: 'F32', rate, channels, positions }, blocks: blocks() };
}

async function nextSong(input: Input): Promise<Song> {
  for (let start = await readPage(input); start.first; start = await readPage(input)) {
    const { body } = start;
    if (body.length >= 30 && body.toString('latin1', 0, 7) === '\x01vorbis') {
      const { OggVorbisDecoder } = await import('@wasm-audio-decoders/ogg-vorbis');
      const [rate, channels] = [body.readUInt32LE(12), body[11]];
      return {
        start,
        rate,
        channels,
        placed: true,
        gain: 1,
        preSkip: 0,
        decoder: new OggVorbisDecoder(),
      };
    }
    if (body.length >= 19 && body.toString('latin1', 0, 8) === 'OpusHead') {
      const { OggOpusDecoder } = await import('ogg-opus-decoder');
      const gain = 10 ** (body.readInt16LE(16) / 256 / 20);
      const [channels, preSkip, placed] = [body[9], body.readUInt16LE(10), body[18] <= 1];
      return {
        start,
        rate: 48_000,
        channels,
        placed,
        gain,
        preSkip,
        decoder: new OggOpusDecoder(),
      };
    }
  }
  throw input.error('is an Ogg file with neither Vorbis nor Opus in it');
}

async function* blocksOf(input: Input, song: Song): AsyncGenerator<Uint8Array> {
  const { start, channels, gain, preSkip, decoder } = song;
  let [given, end] = [0, Infinity];
  const take = async (run: () => Decoded | Promise<Decoded>): Promise<Uint8Array> => {
    const decoded = await decode(input, channels, run, (sample) => sample * gain);
    const block = decoded.subarray(0, Math.max(0, end - given));
    given += block.length;
    return block;
  };
  await decoder.ready;
  for (let page = start; ; page = await readPage(input)) {
    if (page.serial !== start.serial) continue;
    // The Opus decoder can leave some of the encoder's padding at the end.
    if (page.last && page.granule > 0) end = (page.granule - preSkip) * channels * 4;
    yield await take(() => decoder.decode(page.bytes));
    if (page.last) break;
  }
  yield await take(() => decoder.flush());
  decoder.free();
}
