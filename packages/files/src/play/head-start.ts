import { setTimeout as sleep } from 'node:timers/promises';

/**
 * A stream that takes 20 ms for its next block is waiting for its writer. The time passes in steps, so
 * that a slow decoder which holds the thread uses up only one of them.
 */
const [PATIENCE_STEPS, STEP_MS] = [10, 2];

async function comesSoon(block: Promise<unknown>): Promise<boolean> {
  const came = block.then(() => true);
  for (let step = 0; step < PATIENCE_STEPS; step++)
    if (await Promise.race([came, sleep(STEP_MS, false)])) return true;
  return false;
}

/**
 * Joins the first blocks into one of at least `bytes`. A playback starts with its first write, and one
 * block alone may not last until a cold decoder has made the next. Of a `live` source, only the blocks
 * that are ready are joined.
 */
export async function* withHeadStart(
  blocks: AsyncIterator<Uint8Array>,
  bytes: number,
  live: boolean,
): AsyncGenerator<Uint8Array> {
  const first: Uint8Array[] = [];
  let next = blocks.next();
  for (let size = 0; size < bytes;) {
    // A failure is thrown below, once the blocks before it have been given.
    const settled = next.catch(() => undefined);
    if (live && size > 0 && !(await comesSoon(settled))) break;
    const result = await settled;
    if (!result || result.done) break;
    first.push(result.value);
    size += result.value.length;
    (next = blocks.next()).catch(() => {});
  }
  yield Buffer.concat(first);
  for (let result = await next; !result.done; result = await blocks.next()) yield result.value;
}
