import { setTimeout as sleep } from 'node:timers/promises';

type Falsy = false | undefined | null | 0 | '';

/** Polls until `probe` gives something truthy, and returns that. */
export async function waitFor<Value>(
  what: string,
  probe: () => Value | Falsy | Promise<Value | Falsy>,
): Promise<Value> {
  for (const deadline = performance.now() + 20_000; performance.now() < deadline; await sleep(20)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Timed out waiting for ${what}`);
}
