import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';

export const failsWith = (code, text) =>
  expect.objectContaining({ name: 'PipeWireError', code, message: expect.stringContaining(text) });

/** Whether a promise stays pending while the event loop turns several times. */
export async function isPending(promise) {
  let pending = true;
  promise.then(
    () => (pending = false),
    () => (pending = false),
  );
  for (let turn = 0; turn < 5; turn++) await sleep(2);
  return pending;
}
