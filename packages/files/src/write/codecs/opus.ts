// Ogg Opus (RFC 7845). More than two channels are several mono and stereo streams side by side.
import { randomInt } from 'node:crypto';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { createEncoder as createOpusEncoder } from 'libopus-wasm';
import type { OpusEncoderHandle, SampleRate } from 'libopus-wasm';
import { vorbisPositions } from '../../codecs/vorbis/layouts.js';
import type { Packet, Totals } from '../../io/recording.js';
import { inLayoutOrder } from '../channel-order.js';
import { floatsOf, tamed, type Encoder, type EncoderSettings, type FileType } from '../encoder.js';
import { join, le, vorbisComments, zeros } from '../fields.js';
import { FIRST_PAGE, FULL_SEGMENT, LAST_PAGE, MAX_SEGMENTS } from './ogg-pages.js';
import { oggPage, packetOfPages, segmentsOf } from './ogg-pages.js';

/** Granules count at this rate, whatever rate the encoder has. */
const GRANULE_RATE = 48_000;
const RATES = [8000, 12_000, 16_000, 24_000, GRANULE_RATE];
const [PACKETS_A_SECOND, PACKETS_A_PAGE] = [50, 25];
/** For each channel. */
const [MIN_BITRATE, USUAL_BITRATE, MAX_BITRATE] = [6000, 64_000, 256_000];
const MAX_STREAM_PACKET_BYTES = 1276;
const [MONO_OR_STEREO, SURROUND, UNNAMED_CHANNELS] = [0, 1, 255];
const [FRAME_COUNT_BITS, TWO_BYTE_LENGTH] = [3, 252];
/** A packet of 20 ms with no coded sound. */
const EMPTY_PACKET = Uint8Array.of(0xf8);

/** The channels of each stream. Pairs of speakers share a stream, and come first. */
function streamsOf({ channels, positions = [] }: EncoderSettings): number[][] {
  if (channels === 2) return [[0, 1]];
  const pairs = positions.flatMap((name, left) =>
    channels > 2 && name.endsWith('L')
      ? [[left, positions.indexOf(`${name[0]}R` as typeof name)]]
      : [],
  );
  const all = Array.from({ length: channels }, (_, channel) => channel);
  return [...pairs, ...all.filter((channel) => !pairs.flat().includes(channel)).map((c) => [c])];
}

function mappingOf({ channels, positions }: EncoderSettings, streams: number[][]): Buffer {
  if (channels <= 2) return Buffer.of(MONO_OR_STEREO);
  const coded = streams.flat();
  const table = coded.map((_, channel) => coded.indexOf(channel));
  const family = positions ? SURROUND : UNNAMED_CHANNELS;
  return Buffer.of(family, streams.length, channels - streams.length, ...table);
}

/** Each stream's packet but the last states its length (RFC 6716, appendix B). */
function selfDelimited(packet: Uint8Array): Buffer {
  if (packet[0] & FRAME_COUNT_BITS)
    throw new PipeWireError('ERR_SYSTEM', 'The Opus encoder has put several frames in a packet.');
  const length = packet.length - 1;
  const low = TWO_BYTE_LENGTH + (length & 3);
  const field = length < TWO_BYTE_LENGTH ? [length] : [low, (length - low) >> 2];
  return join(Buffer.of(packet[0], ...field), packet.subarray(1));
}

const packetOfStreams = (parts: Uint8Array[]): Buffer =>
  join(...parts.slice(0, -1).map(selfDelimited), parts.at(-1)!);

class OpusEncoder implements Encoder {
  readonly framing: Encoder['framing'];
  readonly #serial = randomInt(2 ** 31);
  readonly #packetFrames: number;
  readonly #lookahead: number;
  /** The samples of each stream's next packet. */
  readonly #inputs: Float32Array[];
  #waitingFrames = 0;
  #encodedFrames = 0;
  #pagedFrames = 0;
  #sequence = 0;
  readonly #unpaged: Uint8Array[] = [];

  constructor(
    private readonly settings: EncoderSettings,
    private readonly streams: number[][],
    private readonly encoders: OpusEncoderHandle[],
  ) {
    const { rate, originalRate, channels } = settings;
    this.#packetFrames = rate / PACKETS_A_SECOND;
    this.#lookahead = encoders[0].getLookahead();
    this.#inputs = streams.map(({ length }) => new Float32Array(length * this.#packetFrames));
    const [version, gain] = [1, zeros(2)];
    const timing = join(le(2, this.#granuleOf(this.#lookahead)), le(4, originalRate));
    const mapping = mappingOf(settings, streams);
    const head = join('OpusHead', Buffer.of(version, channels), timing, gain, mapping);
    const tags = join('OpusTags', vorbisComments());
    const header = join(this.#page([head], 0, FIRST_PAGE), this.#page([tags], 0));
    const noAudio = this.#emptyLastPage();
    const trailer = ({ bytes }: Totals): Buffer => (bytes > 0 ? zeros(0) : noAudio);
    this.framing = { header: () => header, openHeader: header, trailer };
  }

  encode(bytes: Uint8Array): Packet[] {
    const [samples, { channels }] = [floatsOf(bytes), this.settings];
    const pages: Packet[] = [];
    for (let at = 0; at < samples.length;) {
      const frames = Math.min(
        (samples.length - at) / channels,
        this.#packetFrames - this.#waitingFrames,
      );
      this.streams.forEach((stream, index) => {
        const input = this.#inputs[index];
        let to = this.#waitingFrames * stream.length;
        for (let from = at; from < at + frames * channels; from += channels)
          for (const channel of stream) input[to++] = tamed(samples[from + channel]);
      });
      at += frames * channels;
      if ((this.#waitingFrames += frames) === this.#packetFrames) this.#encodePacket(pages);
    }
    return pages;
  }

  /** Silence pushes out what the encoder holds back. The last granule cuts that silence off. */
  finish(): Packet[] {
    const end = this.#encodedFrames + this.#waitingFrames + this.#lookahead;
    const pages: Packet[] = [];
    while (this.#encodedFrames < end) this.#encodePacket(pages);
    return [...pages, this.#audioPage(end, LAST_PAGE)];
  }

  close(): void {
    for (const encoder of this.encoders) encoder.free();
  }

  #encodePacket(pages: Packet[]): void {
    const { encoders } = this;
    // A packet must fit in a page, with two bytes for each stream's length.
    const share = Math.floor((MAX_SEGMENTS * FULL_SEGMENT - 1) / encoders.length) - 2;
    const maxPacketBytes = Math.min(MAX_STREAM_PACKET_BYTES, share);
    const parts = encoders.map((encoder, i) =>
      encoder.encodeFloat(this.#inputs[i], { maxPacketBytes }),
    );
    const packet = packetOfStreams(parts);
    const segments = [...this.#unpaged, packet].flatMap(segmentsOf).length;
    if (this.#unpaged.length === PACKETS_A_PAGE || segments > MAX_SEGMENTS)
      pages.push(this.#audioPage(this.#encodedFrames));
    this.#unpaged.push(packet);
    this.#encodedFrames += this.#packetFrames;
    this.#waitingFrames = 0;
    for (const input of this.#inputs) input.fill(0);
  }

  #audioPage(end: number, flags?: number): Packet {
    const page = this.#page(this.#unpaged.splice(0), this.#granuleOf(end), flags);
    const frames = end - this.#pagedFrames;
    this.#pagedFrames = end;
    return packetOfPages([page], frames);
  }

  /** Decoders refuse a file with no page of audio. The first real page is no smaller, and covers this one. */
  #emptyLastPage(): Buffer {
    const granule = this.#granuleOf(this.#lookahead);
    const head = { serial: this.#serial, sequence: this.#sequence, flags: LAST_PAGE, granule };
    return oggPage(head, [packetOfStreams(this.streams.map(() => EMPTY_PACKET))]);
  }

  #page(packets: Uint8Array[], granule: number, flags = 0): Buffer {
    return oggPage({ serial: this.#serial, sequence: this.#sequence++, flags, granule }, packets);
  }

  #granuleOf(frames: number): number {
    return frames * (GRANULE_RATE / this.settings.rate);
  }
}

export const opus: FileType = {
  title: 'Opus',
  rateFor: (rate) => (RATES.includes(rate) ? rate : GRANULE_RATE),
  arrange: (positions) => inLayoutOrder(positions, vorbisPositions(positions.length)),
  async createEncoder(settings) {
    const { rate, channels, bitrate = channels * Math.min(USUAL_BITRATE, 2 * rate) } = settings;
    const each = Math.round(Math.max(MIN_BITRATE, Math.min(MAX_BITRATE, bitrate / channels)));
    const streams = streamsOf(settings);
    const encoders = streams.map(({ length }) =>
      createOpusEncoder({
        sampleRate: rate as SampleRate,
        channels: length as 1 | 2,
        bitrate: each * length,
        vbr: true,
        vbrConstraint: false,
      }),
    );
    return new OpusEncoder(settings, streams, await Promise.all(encoders));
  },
};
