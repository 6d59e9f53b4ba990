import { setImmediate } from 'node:timers';

const SLICE_MS = 4;

let sliceStart = 0;
/** The calls that wait for a slice. Each turn of the event loop serves one of them. */
const waiting: (() => void)[] = [];

function startSlice(): void {
  sliceStart = performance.now();
  waiting.shift()!();
  if (waiting.length > 0) setImmediate(startSlice);
}

/**
 * Lets timers and I/O run if decoding and encoding have held the thread for a while, however many files
 * are at work. Bytes in memory never make a reader wait, so without this a long file would hold the
 * thread until its end.
 */
export async function shareThread(): Promise<void> {
  if (performance.now() - sliceStart < SLICE_MS) return;
  await new Promise<void>((resolve) => {
    if (waiting.push(resolve) === 1) setImmediate(startSlice);
  });
}
