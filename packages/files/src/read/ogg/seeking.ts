// Finds places in a seekable file by reading few of its pages. Each call moves the input.
import type { Input } from '../../io/input.js';
import type { Link, OpenLink } from './link.js';
import { findPage } from './pages.js';
import { LogicalStream, NOBODY } from './stream.js';
import { Timeline, type Run } from './timeline.js';

/** A run whose times are certain for a reading that begins at byte `from`. */
interface Landing {
  from: number;
  run: Run;
}

/** Reading through so few bytes is quicker than bisecting them. */
const NEAR_BYTES = 1 << 14;

/** Reads a link from the page at byte `from`. */
export function timelineAt(input: Input, link: Link, from: number, reporter = NOBODY): Timeline {
  input.seek(from);
  const stream = new LogicalStream(input, link.serial, reporter);
  stream.strict = true;
  return new Timeline(stream, link.mapping);
}

/** The time of a stream's last page is no guide, as it leaves out an unknown padding. */
async function land(
  input: Input,
  link: Link,
  from: number,
  limit: number,
): Promise<Landing | undefined> {
  input.seek(from);
  const page = await findPage(input, limit);
  const run = page && (await timelineAt(input, link, page.offset).next(limit));
  const certain = run?.page.granule !== undefined && !run.page.last && !run.page.cut;
  return certain ? { from: page!.offset, run } : undefined;
}

/**
 * Gives the time at which a link ends, and the byte up to which its times are known to rise. Leaves
 * the input at the next link.
 */
export async function findEnd(
  input: Input,
  { link, run, timeline }: OpenLink,
): Promise<{ end: number; risingTo: number }> {
  if (!run) return { end: link.start, risingTo: link.audioOffset };
  const resume = input.position;
  let low: Landing | undefined;
  let [known, high] = [run.page, input.size!];
  while (high - known.end > NEAR_BYTES) {
    // Links may share a serial number, so only numbers that start anew show the next link. They are
    // sure to be lower only after a step that is short beside the way from the link's start.
    const step = Math.min((known.end - run.page.offset) / 4, (high - known.end) / 2);
    const from = known.end + Math.floor(step);
    const found = await land(input, link, from, high);
    const page = found?.run.page;
    if (page && page.sequence > known.sequence && page.granule! > (known.granule ?? 0))
      [low, known] = [found, page];
    else high = from;
  }
  if (low) timeline = timelineAt(input, link, low.from);
  else input.seek(resume);
  let { end } = run;
  for (let next; (next = await timeline.next());) end = next.end;
  return { end: Math.max(link.start, end), risingTo: known.end };
}

/** The byte from which a link must be read to get all from `time` on; nothing if from its start. */
export async function findTime(
  input: Input,
  link: Link,
  risingTo: number,
  time: number,
): Promise<number | undefined> {
  let best: number | undefined;
  let [low, high] = [link.audioOffset, risingTo];
  while (high - low > NEAR_BYTES) {
    const middle = Math.floor((low + high) / 2);
    const found = await land(input, link, middle, high);
    if (found && found.run.start <= time - link.mapping.preRoll)
      [best, low] = [found.from, found.run.page.end];
    else high = middle;
  }
  return best;
}
