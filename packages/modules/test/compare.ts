// Shows what a module does, in a form in which ours and the stock one can be compared.
import { openPlayback } from '@pipewire-ts/stream';
import { playLevels, scratchFile, stockRecord, trimSilence, waitFor } from '@pipewire-ts/testing';
import { connectForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished } from 'vitest';
import { LOADERS } from './both-modules.js';

const KEYS = ['node.description', 'media.name', 'media.class', 'node.virtual', 'node.passive'];

/** The properties and ports of the nodes whose name matches. */
export async function nodesOf(daemon, pattern, keys = []) {
  const objects = await daemon.dump();
  const of = (type) => objects.filter((object) => object.type.endsWith(type) && object.info);
  const nodes = of(':Node').filter(({ info }) => pattern.test(info.props['node.name']));
  const entries = nodes.map(({ id, info: { props } }) => {
    // Stock's recording streams have monitor ports, which ours leave to devices.
    const counts = (port) => !port['port.monitor'] || !props['media.class'].startsWith('Stream/');
    const ports = of(':Port').filter(
      ({ info }) => info.props['node.id'] === id && counts(info.props),
    );
    const shown = Object.fromEntries([...KEYS, ...keys].map((key) => [key, props[key]]));
    return [
      props['node.name'],
      { ...shown, ports: ports.map(({ info }) => info.props['port.name']).sort() },
    ];
  });
  return Object.fromEntries(entries);
}

/** The last frame that a stock recorder gets from a sink's monitor, or from a source. */
export async function levelsOf(daemon, target, options = {}) {
  const stop = await stockRecord(daemon, { target, ...options });
  await stop.goOn();
  return [...(await stop()).slice(-(options.channels ?? 2))];
}

/** Gives the result of `observe` while a stock player holds `levels` on the sink `target`. */
export async function whilePlaying(daemon, target, levels, observe, positions) {
  const player = await playLevels(daemon, 'holder', levels, { target, positions });
  try {
    await daemon.waitForLinks('holder', levels.length);
    return await observe();
  } finally {
    await player.stop();
  }
}

/** Runs `observe` with the stock module and then with ours. `pattern` matches the module's nodes. */
export async function observeBoth(daemon, name, args, pattern, observe) {
  const seen = {};
  for (const [whose, load] of Object.entries(LOADERS)) {
    const unload = await load(daemon, name, args);
    seen[whose] = await observe();
    await unload();
    await waitFor(
      'the nodes to go',
      async () => Object.keys(await nodesOf(daemon, pattern)).length === 0,
    );
  }
  return seen;
}

/** Like `observeBoth`, for what both modules have to show alike. */
export async function compare(...args) {
  const { ours, stock } = await observeBoth(...args);
  expect(ours).toEqual(stock);
  return ours;
}

/** The frames between a click that goes straight to the speakers and its copy through the sink `target`. */
export async function delayThrough(daemon, target, whenReady = () => {}) {
  await daemon.waitForSinkPorts(target);
  const options = { rate: 48_000, channels: 2, format: 'S16', target, name: 'twice' };
  await using player = await openPlayback(await connectForTest(daemon), options);
  await whenReady(player);
  for (const side of ['FL', 'FR'])
    await daemon.run('pw-link', `twice:output_${side}`, `speakers:playback_${side}`);
  await daemon.waitForLinks('twice', 4);
  const stop = await stockRecord(daemon);
  await Promise.all([player.write(new Int16Array(2 * 24_000).fill(1000, 0, 2)), player.drain()]);
  const heard = trimSilence(await stop(), 2);
  expect(
    heard.reduce((sum, sample) => sum + sample),
    'both clicks',
  ).toBe(4000);
  return heard.length / 2 - 1;
}

/** Ours is exact. A stock module's streams sometimes start a cycle apart, and then stay so. */
export function expectDelay({ ours, stock }, frames) {
  expect(ours).toBe(frames);
  expect([0, 2048]).toContain(stock - frames);
}

/** Starts a stock sink named `latent`, and gives the frames of latency that it declares. */
export async function plugLatentSink(daemon) {
  const program = scratchFile(daemon, 'out');
  daemon.release.compile(`${import.meta.dirname}/../../stream/test/latent-sink.c`, program);
  const sink = daemon.spawn(program);
  onTestFinished(() => sink.stop());
  await daemon.waitForSinkPorts('latent');
  return 2048 + 480 + 240;
}
