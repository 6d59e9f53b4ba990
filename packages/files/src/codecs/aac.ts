import { positionsOf } from '../formats/channel-mask.js';
import { bytesOf, frameBytes, type PcmFormat } from '../formats/pcm.js';
import { sameLayout } from '../formats/reshaper.js';
import type { Block } from '../read/track.js';
import { shareThread } from '../io/fair-share.js';
import { parseAacConfig } from './aac-config.js';
import { forgetLibav, loadLibav, type Libav } from './libav.js';
import type { PacketDecoder } from './packet-decoder.js';

/** The zeros that FFmpeg wants after the bytes that it parses. */
const PADDING_BYTES = 64;
const MAX_CONFIG_BYTES = 1024;
/** 64 channels of the most that the standard allows. */
const MAX_PACKET_BYTES = 64 * 768;
/** An AVFrame has pointers to this many channels. */
const MAX_CHANNELS = 8;

/**
 * Decodes AAC, also HE-AAC in both versions. `config` is the AudioSpecificConfig, and is empty for
 * packets with ADTS headers. Give the `first` packet if you can: often only a packet tells that the
 * file is HE-AAC, which doubles the rate.
 */
export async function aacDecoder(config: Uint8Array, first?: Uint8Array): Promise<AacDecoder> {
  if (config.length > MAX_CONFIG_BYTES) throw new Error('its AAC configuration is too long');
  // Each of these steps is slow the first time, as it compiles code or fills tables.
  const av = await loadLibav();
  await shareThread();
  const decoder = new AacDecoder(av, new Uint8Array(config));
  await shareThread();
  if (first) decoder.learnFrom(first);
  return decoder;
}

/** What a decoder has in the memory that all decoders share. */
interface Pointers {
  av: Libav;
  context: number;
  packet: number;
  frame: number;
}

function free(own: Pointers): void {
  own.av.avcodec_free_context_js(own.context);
  own.av.av_packet_free_js(own.packet);
  own.av.av_frame_free_js(own.frame);
  own.context = own.packet = own.frame = 0;
}

/** Frees the decoder of a reader that its user has not closed. */
const dropped = new FinalizationRegistry(free);

class AacDecoder implements PacketDecoder {
  format: PcmFormat;
  /** The frames in the first packet, or the usual number. */
  packetFrames = 1024;
  readonly #own: Pointers;

  constructor(
    private readonly av: Libav,
    private readonly config: Uint8Array,
  ) {
    this.#own = { av, context: 0, packet: av._av_packet_alloc(), frame: av._av_frame_alloc() };
    dropped.register(this, this.#own);
    this.reset();
    const { rate, channels } =
      config.length > 0 ? parseAacConfig(config) : { rate: 0, channels: 0 };
    this.format = { format: 'F32', rate, channels };
  }

  /** Only a decoded packet tells the whole format. Without one, the headers have to do. */
  learnFrom(first: Uint8Array): void {
    try {
      const { bytes, format = this.format } = this.decode(first);
      [this.format, this.packetFrames] = [format, bytes.length / frameBytes(format)];
    } catch {
      // The reader reports the packet when it plays it.
    }
    this.reset();
  }

  decode(packet: Uint8Array): Block {
    const { av } = this;
    if (packet.length === 0 || packet.length > MAX_PACKET_BYTES)
      throw new Error('the packet has a wrong size');
    av._av_packet_unref(this.#own.packet);
    av._av_grow_packet(this.#own.packet, packet.length);
    const data = av._AVPacket_data(this.#own.packet);
    av.HEAPU8.set(packet, data);
    const blocks: Block[] = [];
    try {
      av._avcodec_send_packet(this.#own.context, this.#own.packet);
      while (av._avcodec_receive_frame(this.#own.context, this.#own.frame) === 0)
        blocks.push(this.#block());
    } catch (error) {
      // After a trap, the instance's memory cannot be trusted.
      if ((error as Error).name === 'RuntimeError') forgetLibav();
      throw error;
    }
    if (blocks.length === 0) throw new Error('the decoder refuses the packet');
    if (blocks.length === 1) return blocks[0];
    // An ADTS frame can hold several packets.
    const alike = blocks.filter(({ bytes }) => bytes.length === blocks[0].bytes.length);
    return { ...blocks[0], bytes: new Uint8Array(Buffer.concat(alike.map(({ bytes }) => bytes))) };
  }

  /** This build of FFmpeg does not export the call that flushes a decoder, so a new one is made. */
  reset(): void {
    const { av, config } = this;
    av.avcodec_free_context_js(this.#own.context);
    const codec = av.avcodec_find_decoder_by_name('aac');
    this.#own.context = av._avcodec_alloc_context3(codec);
    if (config.length > 0) {
      const copy = av._calloc(config.length + PADDING_BYTES, 1);
      av.HEAPU8.set(config, copy);
      av._AVCodecContext_extradata_s(this.#own.context, copy);
      av._AVCodecContext_extradata_size_s(this.#own.context, config.length);
      // With the low-delay types, FFmpeg does not take the rate from the configuration.
      av._AVCodecContext_sample_rate_s(this.#own.context, parseAacConfig(config).rate);
    }
    if (av._avcodec_open2(this.#own.context, codec, 0) === 0) return;
    this.close();
    throw new Error('the decoder refuses its AAC configuration');
  }

  close(): void {
    free(this.#own);
  }

  #block(): Block {
    const [av, frame] = [this.av, this.#own.frame];
    const channels = av._AVFrame_ch_layout_nb_channels(frame);
    const format = formatOf(
      av._AVFrame_sample_rate(frame),
      channels,
      av._AVFrame_channel_layout(frame),
    );
    const frames = av._AVFrame_nb_samples(frame);
    const samples = new Float32Array(frames * channels);
    for (let channel = 0; channel < channels; channel++) {
      const start = av._AVFrame_data_a(frame, channel) / Float32Array.BYTES_PER_ELEMENT;
      const plane = av.HEAPF32.subarray(start, start + frames);
      for (let i = 0; i < frames; i++) samples[i * channels + channel] = plane[i];
    }
    return {
      bytes: bytesOf(samples),
      format: sameLayout(format, this.format) ? undefined : format,
    };
  }
}

function formatOf(rate: number, channels: number, mask: number): PcmFormat {
  if (channels > MAX_CHANNELS) throw new Error(`it has more than ${MAX_CHANNELS} channels of AAC`);
  return { format: 'F32', rate, channels, positions: positionsOf(mask, channels) };
}
