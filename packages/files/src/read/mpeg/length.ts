import type { FrameHeader } from '../../codecs/mpeg-header.js';
import type { Input } from '../../io/input.js';
import { FrameWalk } from './frames.js';
import { infoIn } from './info-frame.js';
import { findFrames } from './sync.js';

/** The mean bit rate is taken from this many bytes at the start. */
const SAMPLED_BYTES = 1 << 18;
const AFTER_END = { junk: 1 << 12, padding: 1 << 12 };

/** The length of the frames from the `first`, at which the input stands and stays, up to `end`. */
export async function estimateLength(
  input: Input,
  end: number,
  first: FrameHeader,
): Promise<{ samples: number; exact: boolean } | undefined> {
  const start = input.position;
  const info = infoIn(await input.peek(first.bytes), first);
  const stated = info?.samples ? Math.max(0, info.samples - info.lead - info.trail) : undefined;
  if (!input.seekable) return stated === undefined ? undefined : { samples: stated, exact: true };
  const size = Math.min(end, input.size!) - start;
  try {
    if (stated !== undefined) {
      const bytes = info!.bytes || size;
      input.seek(start + Math.min(bytes, size));
      const joined = (await findFrames(input, { end, last: first, limits: AFTER_END })).header;
      const exact = !joined && bytes <= size;
      return { samples: exact ? stated : (stated * size) / bytes, exact };
    }
    const walk = new FrameWalk(input, Math.min(end, start + SAMPLED_BYTES), first);
    walk.quiet = true;
    while (await walk.next());
    const { played, position } = walk.place;
    const whole = size <= SAMPLED_BYTES || played === 0;
    return { samples: whole ? played : (played * size) / (position - start), exact: false };
  } finally {
    input.seek(start);
  }
}
