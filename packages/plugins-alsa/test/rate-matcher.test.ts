import { noise } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { RateMatcher } from '../src/rate-matcher.js';

test.each([
  [64, 100],
  [1024, -300],
  [8192, 1000],
])('at a quantum of %i, locks to a card that is %i ppm off', (quantum, ppm) => {
  const duration = quantum / 48000;
  const matcher = new RateMatcher();
  let [early, worst, wobble] = [0, 0, 0];
  // The card tells its position to within half a millisecond.
  noise(Math.round(120 / duration)).forEach((jitter, cycle) => {
    matcher.update(early + (jitter / 32768) * 0.0005, duration);
    early += (matcher.speed - 1 - ppm / 1e6) * duration;
    worst = Math.max(worst, Math.abs(early));
    if (cycle * duration > 60) wobble = Math.max(wobble, Math.abs(matcher.speed - 1 - ppm / 1e6));
  });
  expect(worst).toBeLessThan(0.001);
  expect(wobble).toBeLessThan(150e-6);
});
