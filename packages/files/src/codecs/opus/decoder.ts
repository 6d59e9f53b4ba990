import { createDecoder, type OpusDecoderHandle } from 'libopus-wasm';
import { bytesOf } from '../../formats/pcm.js';
import type { PacketDecoder } from '../packet-decoder.js';
import { OPUS_RATE, parseOpusHead, SILENT, type OpusHead } from './head.js';
import { MAX_PACKET_FRAMES, splitStreams } from './packets.js';

/** Takes an OpusHead, and applies its gain. Dropping the pre-skip is left to the container. */
export async function openOpusDecoder(opusHead: Uint8Array): Promise<PacketDecoder> {
  const head = parseOpusHead(opusHead);
  // The library has no decoder for several streams, so each stream gets a decoder.
  let decoders: OpusDecoderHandle[] = [];
  const close = (): void => decoders.splice(0).forEach((decoder) => decoder.free());
  const reset = async (): Promise<void> => {
    close();
    decoders = await Promise.all(
      Array.from({ length: head.streams }, (_, stream) =>
        createDecoder({
          sampleRate: OPUS_RATE,
          channels: stream < head.coupled ? 2 : 1,
          maxFrameSize: MAX_PACKET_FRAMES,
        }),
      ),
    );
  };
  await reset();
  return {
    format: head.format,
    decode(packet) {
      if (packet.length === 0) return { bytes: new Uint8Array() };
      const streams = splitStreams(packet, head.streams);
      const decoded = streams.map((stream, i) => decoders[i].decodeFloat(stream));
      return { bytes: bytesOf(mapChannels(decoded, head)) };
    },
    reset,
    close,
  };
}

function mapChannels(streams: Float32Array[], { coupled, mapping, gain }: OpusHead): Float32Array {
  const widthOf = (stream: number): number => (stream < coupled ? 2 : 1);
  const frames = streams[0].length / widthOf(0);
  if (streams.some(({ length }, stream) => length !== frames * widthOf(stream)))
    throw new Error('the streams of an Opus packet differ in length');
  const samples = new Float32Array(frames * mapping.length);
  mapping.forEach((index, channel) => {
    if (index === SILENT) return;
    const [stream, first] = index < 2 * coupled ? [index >> 1, index & 1] : [index - coupled, 0];
    const [source, width] = [streams[stream], widthOf(stream)];
    for (let i = 0; i < frames; i++)
      samples[i * mapping.length + channel] = gain * source[i * width + first];
  });
  return samples;
}
