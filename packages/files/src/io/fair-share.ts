import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 4;

let sliceStart = 0;

/**
 * Lets timers and I/O run if decoding and encoding have held the thread for a while. Bytes in memory
 * never make a reader wait, so without this a long file would hold the thread until its end.
 */
export async function shareThread(): Promise<void> {
  if (performance.now() - sliceStart < SLICE_MS) return;
  await nextTurn();
  sliceStart = performance.now();
}
