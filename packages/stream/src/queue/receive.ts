import { isClosure, type Lifetime } from '../host/life-cycle.js';

/**
 * Gives each item that `take` finds, and waits for `hasMore` in between. After the last item it
 * ends if the stream was closed, or throws if the stream failed. Leaving the loop closes the stream.
 */
export async function* receive<Item>(
  life: Lifetime,
  take: () => Item | undefined,
  hasMore: () => boolean,
): AsyncGenerator<Item, void> {
  try {
    for (;;) {
      const item = take();
      if (item !== undefined) yield item;
      // The wait fails with `endReason`, which must not be thrown until all items have been taken.
      else if (!life.endReason) await life.until(hasMore).catch(() => {});
      else if (isClosure(life.endReason)) return;
      else throw life.endReason;
    }
  } finally {
    await life.close();
  }
}
