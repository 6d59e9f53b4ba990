// Alone, as clients with all rights make realtime nodes of their own run thousands of cycles a second.
import { join } from 'node:path';
import {
  firstDifference,
  noise,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { daemonForTest } from '@pipewire-ts/testing/suites';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectUndisturbed, NEWEST } from '../../../packages/server/test/fixtures.js';
import { anyPod } from '../../../packages/spa-pod/test/arbitrary-pods.js';
import { Dice, RandomClient } from './random-client.js';
import { seed, sized, timeout } from './size.js';

const MB = 1 << 20;
const MEASURE = join(import.meta.dirname, '../../../packages/server/test/measure.js');
const RESTRICTED = [true, true, true, false, false];
/** Any client may ask for a quantum so short that pw-play, which reads on its main thread, falls behind. */
const FIXED_QUANTUM = 'context.properties = { default.clock.min-quantum = 2048 vm.overrides = {} }';
/** So many are opened at the first use of a gate or of the timer, and then kept. */
const LAZY_FDS = 3;
const REQUESTS_PER_ROUND = 15_000;
const SIGNAL = noise(2 * 48_000 * 2);

/** A client that goes or is dropped is replaced. */
async function sendRequests(daemon, dice, seen) {
  const clients = [];
  try {
    for (let requests = 0; requests < REQUESTS_PER_ROUND;) {
      const place = dice.below(RESTRICTED.length);
      if (clients[place]?.raw.closed ?? true)
        clients[place] = new RandomClient(daemon.remote, dice, RESTRICTED[place], seen);
      const { raw } = clients[place];
      for (let burst = 1 + dice.below(12); burst > 0 && !raw.closed; burst--, requests++)
        clients[place].act();
      await raw.sync();
      seen.refusals += raw.errors.splice(0).length;
    }
  } finally {
    for (const client of clients) client?.raw.close();
  }
}

test(
  `our server plays on, and frees all, under random requests of seed ${seed}`,
  { timeout },
  async () => {
    const nodeOptions = ['--expose-gc', '--max-old-space-size=256', '--import', MEASURE];
    const daemon = await daemonForTest(NEWEST, {
      builtInPolicy: true,
      nodeOptions,
      config: FIXED_QUANTUM,
    });
    const measure = async () => {
      const { pipewire } = daemon;
      const { length } = pipewire.stdout;
      pipewire.process.kill('SIGUSR2');
      return JSON.parse(await waitFor('the figures', () => pipewire.stdout.slice(length)));
    };
    const serials = async () =>
      (await daemon.dump())
        .filter(({ type }) => !type.endsWith('Client'))
        .map(({ id, info }) => info?.props?.['object.serial'] ?? id);
    await expectUndisturbed(daemon);
    const [before, objects] = [await measure(), await serials()];

    const dice = new Dice(seed, fc.sample(anyPod, { seed, numRuns: 500 }));
    const seen = { activeLinks: 0, refusals: 0 };
    for (let round = 0; round < sized(1, 100); round++) {
      const stop = await stockRecord(daemon);
      let [plays, sending] = [0, true];
      // Players also start and end amid the requests.
      const play = async () => {
        for (; sending; plays++) await stockPlay(daemon, SIGNAL);
      };
      await Promise.all([
        play(),
        sendRequests(daemon, dice, seen).finally(() => (sending = false)),
      ]);
      let heard = await stop();
      for (let i = 0; i < plays; i++) {
        heard = trimSilence(heard, 2);
        expect(firstDifference(heard.subarray(0, SIGNAL.length), SIGNAL), `play ${i}`).toBe(-1);
        heard = heard.subarray(SIGNAL.length);
      }
      expect(heard.some(Boolean)).toBe(false);
    }
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(100);
    expect(daemon.pipewire.stderr).not.toMatch(/^\s+at |could not be updated/m);

    await expect.poll(serials).toEqual(objects);
    await expect.poll(async () => (await measure()).fds).toBeLessThanOrEqual(before.fds + LAZY_FDS);
    const { held, peak } = await measure();
    expect(held - before.held).toBeLessThan(16 * MB);
    expect(peak - before.peak).toBeLessThan(256 * MB);
  },
);
