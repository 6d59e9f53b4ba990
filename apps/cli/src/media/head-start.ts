import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

/** A source that takes longer than this for its next block is waiting for a pipe. */
const PATIENCE_MS = 20;

/** The further turn lets a read that was ready win, if this thread was held up past the timer. */
const patienceOver = (): Promise<undefined> => sleep(PATIENCE_MS).then(() => nextTurn(undefined));

/**
 * Joins the first blocks into one of at least `bytes`, as far as they are ready. A playback starts
 * with its first write, and one block alone may not last until a cold decoder has made the next.
 */
export async function* withHeadStart(
  blocks: AsyncIterable<Uint8Array>,
  bytes: number,
): AsyncGenerator<Uint8Array> {
  const iterator = blocks[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  let next = iterator.next();
  // A failure is thrown below, once the blocks before it have been given.
  for (let size = 0; size < bytes;) {
    const settled = next.catch(() => undefined);
    const result = await (size > 0 ? Promise.race([settled, patienceOver()]) : settled);
    if (!result || result.done) break;
    first.push(result.value);
    size += result.value.length;
    (next = iterator.next()).catch(() => {});
  }
  yield Buffer.concat(first);
  for (let result = await next; !result.done; result = await iterator.next()) yield result.value;
}
