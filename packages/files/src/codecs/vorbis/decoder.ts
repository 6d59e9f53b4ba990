import { OggVorbisDecoder } from '@wasm-audio-decoders/ogg-vorbis';
import { bytesOf } from '../../formats/pcm.js';
import type { PacketDecoder } from '../packet-decoder.js';
import { vorbisFormat } from './headers.js';

/**
 * The layer of the library that takes packets. The public layer has an Ogg parser before it, which
 * fails on tags that span pages. This layer is not documented, so the library's version is pinned.
 */
interface Libvorbis {
  sendSetupHeader(header: Uint8Array): void;
  initDsp(): void;
  decodePackets(packets: Uint8Array[]): {
    channelData: Float32Array[];
    samplesDecoded: number;
    errors: unknown[];
  };
}

/** The size of the library's buffer for a packet. */
const MAX_PACKET_BYTES = 128 * 1024;

/**
 * Takes the three headers, and ignores the second, which has the tags. The first packet gives no
 * samples, nor does the first after `reset`.
 */
export async function openVorbisDecoder(headers: readonly Uint8Array[]): Promise<PacketDecoder> {
  const [identification, , setup] = headers;
  const format = vorbisFormat(identification);
  const library = new OggVorbisDecoder();
  await library.ready;
  let libvorbis: Libvorbis | undefined = (library as unknown as { _decoder: Libvorbis })._decoder;
  try {
    libvorbis.sendSetupHeader(identification);
    libvorbis.sendSetupHeader(setup);
    libvorbis.initDsp();
    // The library reports a bad header only with the first packet.
    if (libvorbis.decodePackets([Uint8Array.of(0)]).errors.length > 0) throw new Error('Refused');
  } catch (cause) {
    throw new Error('its Vorbis headers are invalid', { cause });
  }
  let primed = false;
  return {
    format,
    decode(packet) {
      if (packet.length === 0) return { bytes: new Uint8Array() };
      if (packet.length > MAX_PACKET_BYTES) throw new Error('a Vorbis packet is too long');
      const { channelData, samplesDecoded, errors } = libvorbis!.decodePackets([packet]);
      if (errors.length > 0) throw new Error('a Vorbis packet is invalid');
      // A packet overlaps only the one before it, so dropping one block forgets all the past.
      const frames = primed ? samplesDecoded : 0;
      primed = true;
      return { bytes: interleave(channelData, frames) };
    },
    reset: () => void (primed = false),
    // Each decoder has a WebAssembly memory to itself, which goes with the last reference.
    close: () => (libvorbis = undefined),
  };
}

function interleave(planes: Float32Array[], frames: number): Uint8Array {
  const samples = new Float32Array(frames * planes.length);
  planes.forEach((plane, channel) => {
    for (let i = 0; i < frames; i++) samples[i * planes.length + channel] = plane[i];
  });
  return bytesOf(samples);
}
