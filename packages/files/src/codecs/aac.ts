import { positionsOf } from '../formats/channel-mask.js';
import { bytesOf, frameBytes, type PcmFormat } from '../formats/pcm.js';
import { sameLayout } from '../formats/reshaper.js';
import type { Block } from '../read/track.js';
import { parseAacConfig } from './aac-config.js';
import { loadLibav, type Libav } from './libav.js';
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
  return new AacDecoder(await loadLibav(), new Uint8Array(config), first);
}

class AacDecoder implements PacketDecoder {
  format: PcmFormat;
  /** The frames in the first packet, or the usual number. */
  packetFrames = 1024;
  #context = 0;
  readonly #packet: number;
  readonly #frame: number;

  constructor(
    private readonly av: Libav,
    private readonly config: Uint8Array,
    first?: Uint8Array,
  ) {
    [this.#packet, this.#frame] = [av._av_packet_alloc(), av._av_frame_alloc()];
    this.reset();
    // Only a decoded packet tells the whole truth. Without one, the headers have to do.
    const { rate, channels } = parseAacConfig(config);
    this.format = { format: 'F32', rate, channels };
    if (!first) return;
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
    av._av_packet_unref(this.#packet);
    av._av_grow_packet(this.#packet, packet.length);
    const data = av._AVPacket_data(this.#packet);
    av.HEAPU8.set(packet, data);
    const blocks: Block[] = [];
    av._avcodec_send_packet(this.#context, this.#packet);
    while (av._avcodec_receive_frame(this.#context, this.#frame) === 0) blocks.push(this.#block());
    if (blocks.length === 0) throw new Error('the decoder refuses the packet');
    if (blocks.length === 1) return blocks[0];
    // An ADTS frame can hold several packets.
    const alike = blocks.filter(({ bytes }) => bytes.length === blocks[0].bytes.length);
    return { ...blocks[0], bytes: new Uint8Array(Buffer.concat(alike.map(({ bytes }) => bytes))) };
  }

  /** This build of FFmpeg does not export the call that flushes a decoder, so a new one is made. */
  reset(): void {
    const { av, config } = this;
    if (this.#context) av.avcodec_free_context_js(this.#context);
    const codec = av.avcodec_find_decoder_by_name('aac');
    this.#context = av._avcodec_alloc_context3(codec);
    if (config.length > 0) {
      const copy = av._calloc(config.length + PADDING_BYTES, 1);
      av.HEAPU8.set(config, copy);
      av._AVCodecContext_extradata_s(this.#context, copy);
      av._AVCodecContext_extradata_size_s(this.#context, config.length);
    }
    if (av._avcodec_open2(this.#context, codec, 0) < 0)
      throw new Error('the decoder refuses its AAC configuration');
  }

  /** Each decoder has a WebAssembly memory to itself, which the garbage collector frees. */
  close(): void {}

  #block(): Block {
    const [av, frame] = [this.av, this.#frame];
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
