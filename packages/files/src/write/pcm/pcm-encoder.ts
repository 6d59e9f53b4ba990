import { frameBytes } from '../../formats/pcm.js';
import type { Framing } from '../../io/recording.js';
import type { Encoder, EncoderSettings } from '../encoder.js';
import { zeros } from '../fields.js';

/** The byte that gives a chunk of WAV or AIFF an even size. */
export const padding: Framing['trailer'] = ({ bytes }) => zeros(bytes % 2);

/** For a file that holds the samples as they are. */
export function pcmEncoder(settings: EncoderSettings, framing: Framing): Encoder {
  const size = frameBytes(settings);
  const { frames } = settings;
  const totals = frames === undefined ? undefined : { frames, bytes: frames * size };
  return {
    framing: {
      ...framing,
      ...(totals && { openHeader: framing.header(totals), openTrailer: framing.trailer?.(totals) }),
      frameBytes: size,
    },
    encode: (bytes) => [{ bytes, frames: bytes.length / size }],
    finish: () => [],
  };
}
