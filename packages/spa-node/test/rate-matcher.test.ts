import { noise } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { RateMatcher } from '../src/index.js';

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

/** Gives how early each cycle of a minute comes, when `misread` spoils the readings. */
function follow(duration, drift, misread = () => 0) {
  const matcher = new RateMatcher();
  let early = 0;
  return Array.from({ length: Math.round(60 / duration) }, (_, cycle) => {
    matcher.update(early + misread(cycle), duration);
    return (early += (matcher.speed - 1 - drift) * duration);
  });
}

test.each([64, 1024, 8192])('at a quantum of %i, locks to a card that is 4.5% off', (quantum) => {
  for (const drift of [-0.045, 0.045])
    expect(Math.abs(follow(quantum / 48000, drift).at(-1))).toBeLessThan(0.001);
});

test.each([64, 1024, 8192])('at a quantum of %i, shrugs off one wild reading', (quantum) => {
  const duration = quantum / 48000;
  // A pause between the readings of the card and of the clock looks like this.
  const early = follow(duration, 0, (cycle) => (cycle === 10 ? 0.2 : 0));
  expect(Math.max(...early.map(Math.abs))).toBeLessThan(duration / 50);
});

test('refuses a reading that is no number, and keeps its speed', () => {
  const matcher = new RateMatcher();
  const speed = matcher.update(0.01, 0.02);
  expect(speed).toBeLessThan(1);
  expect(() => matcher.update(NaN, 0.02)).toThrow(/two finite numbers .* not NaN and 0.02/);
  expect(() => matcher.update(0, -1)).toThrow(/not negative/);
  expect(matcher.speed).toBe(speed);
});

test('with a tolerance, strays by about that much, and turns 20 ms of jitter into little wobble', () => {
  const run = (matcher, jitterSeconds) => {
    let [ahead, worst, fastest] = [0, 0, 0];
    for (const jitter of noise(6000)) {
      const speed = matcher.update(ahead + (jitter / 65536) * jitterSeconds, 0.01);
      ahead += (speed - 1.005) * 0.01;
      [worst, fastest] = [Math.max(worst, Math.abs(ahead)), Math.max(fastest, speed)];
    }
    return { worst, overshoot: fastest - 1.005 };
  };
  expect(run(new RateMatcher(0.01), 0).worst).toBeLessThan(0.012);
  const { overshoot } = run(new RateMatcher(0.01), 0.02);
  expect(overshoot).toBeLessThan(0.0015);
  expect(overshoot).toBeLessThan(run(new RateMatcher(), 0.02).overshoot / 5);
  expect(() => new RateMatcher(0)).toThrow('tolerance must be a number of seconds above 0');
});
