// The stream's video-gstreamer.test.ts has the real source. These are the cases that it cannot time.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { StarvationWatch } from '../src/video/starvation-watch.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** In each round some frames arrive, the reader returns them all, and the source falls silent. */
function restartsAfter(rounds) {
  let [frames, restarts] = [0, 0];
  const watch = new StarvationWatch(
    () => frames,
    () => restarts++,
  );
  for (const count of rounds) {
    frames += count;
    for (let sequence = frames - count + 1; sequence <= frames; sequence++)
      watch.noteReturn({ sequence, safeFrames: 6, framerate: 30 });
    vi.runAllTimers();
  }
  return restarts;
}

test.each([
  ['a source that rests while the reader keeps up', [1, 3, 6], 0],
  ['a source that has come round to a held buffer', [7], 1],
  ['a source that stops again in its burst after the restart', [7, 2, 2], 3],
  ['a source that sends one picture at each start', [7, 1, 1], 1],
])('%s: frames in rounds of %j give %i restarts', (_, rounds, restarts) => {
  expect(restartsAfter(rounds)).toBe(restarts);
});
