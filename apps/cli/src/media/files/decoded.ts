import type { Input } from './input.js';

/** What each of the decoders gives. */
export interface Decoded {
  channelData: Float32Array[];
  samplesDecoded: number;
  errors: { message: string }[];
}

/** Runs a decoder, and interleaves the first `channels` of its result. */
export async function decode(
  input: Input,
  channels: number,
  run: () => Decoded | Promise<Decoded>,
  convert = (sample: number): number => sample,
): Promise<Uint8Array> {
  try {
    const { channelData, samplesDecoded, errors } = await run();
    if (errors.length > 0) throw new Error(errors[0].message);
    if (samplesDecoded <= 0) return new Uint8Array();
    if (channelData.length < channels) throw new Error('it has fewer channels than it declares');
    const samples = new Float32Array(samplesDecoded * channels);
    channelData.slice(0, channels).forEach((plane, channel) => {
      for (let i = 0; i < plane.length; i++) samples[i * channels + channel] = convert(plane[i]);
    });
    return new Uint8Array(samples.buffer);
  } catch (error) {
    throw input.error(
      `cannot be decoded before byte ${input.position}: ${(error as Error).message}`,
    );
  }
}

export function formatChange(input: Input): Error {
  return input.error(`changes its rate or channels near byte ${input.position}`);
}
