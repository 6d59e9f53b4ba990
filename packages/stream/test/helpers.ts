import { openGraph } from '@pipewire-ts/client';
import { openCapture } from '@pipewire-ts/stream';
import { noise, trimSilence, waitFor } from '@pipewire-ts/testing';
import { expect } from 'vitest';

export const STEREO = { rate: 48000, channels: 2, format: 'S16' };

export const plugin = (name) => new URL(`./plugins/${name}.js`, import.meta.url);

export function concat(arrays, Type = arrays[0]?.constructor ?? Int16Array) {
  const all = new Type(arrays.reduce((sum, array) => sum + array.length, 0));
  arrays.reduce((at, array) => (all.set(array, at), at + array.length), 0);
  return all;
}

/** Reads in the background. The result closes the stream, and gives all that it had. */
export function collect(stream) {
  const items = [];
  const reading = (async () => {
    for await (const item of stream) items.push(item);
  })();
  const stop = async () => {
    await stream.close();
    await reading;
    return items;
  };
  return Object.assign(stop, { items });
}

/** Like `collect`, for the interleaved samples without the silence at their ends. */
export function collectSamples(stream) {
  const stop = collect(stream);
  return async () =>
    trimSilence(concat((await stop()).map(({ samples }) => samples)), stream.channels);
}

/** The runs of a signal that has no zeros of its own. */
export function bursts(samples) {
  const runs = [];
  for (let start = 0, i = 0; i <= samples.length; i++) {
    if (samples[i]) continue;
    if (i > start) runs.push(samples.subarray(start, i));
    start = i + 1;
  }
  return runs;
}

export const untilPlayed = (stream, frames) =>
  waitFor(`${frames} frames to be played`, () => stream.getTime().position >= frames);

/** What the counter plugin plays. */
export const counting = (frames, first = 1) =>
  Int16Array.from(
    { length: 2 * frames },
    (_, i) => (i % 2 ? -1 : 1) * (((first - 1 + (i >> 1)) % 32767) + 1),
  );

/** Links the counter plugin to the speakers, and gives an empty capture of them once it drives. */
export async function captureDriver(daemon, core, counter) {
  const mic = await openCapture(core, { ...STEREO, target: 'speakers' });
  const graph = await openGraph(core);
  await graph.link(graph.nodes.get(counter.id), await graph.waitForNode({ name: 'speakers' }));
  await waitFor('the plugin to drive', () => counter.driving);
  await daemon.waitForLinks('counter', 2);
  await mic.flush();
  return mic;
}

/** Seeded bytes. */
export const randomBytes = (length, seed = 1) => Buffer.from(Uint8Array.from(noise(length, seed)));

/** What `read` makes of a capture's next frames, without closing it. */
export async function nextFrames(frames, count, read) {
  const results = [];
  while (results.length < count) results.push(await read((await frames.next()).value));
  return results;
}

/**
 * Reads a capture of steady levels in the background. `hears(levels)` waits for a new chunk of that
 * frame alone, and `levels` holds every sample value so far.
 */
export function listen(capture) {
  const ear = { levels: new Set(), chunks: 0, steady: undefined, error: undefined };
  const { channels } = capture;
  const reading = (async () => {
    for await (const { samples } of capture) {
      for (const sample of samples) ear.levels.add(sample);
      const steady = samples.every((sample, i) => sample === samples[i % channels]);
      ear.steady = steady ? [...samples.subarray(0, channels)] : undefined;
      ear.chunks++;
    }
  })();
  ear.ended = reading.catch((error) => (ear.error = error));
  ear.hears = async (...levels) => {
    ear.steady = undefined;
    await expect.poll(() => ear.error ?? ear.steady, { interval: 10 }).toEqual(levels);
  };
  return ear;
}

/** The names that `targetChange` gives from now on. */
export function targetChanges(stream) {
  const names = [];
  stream.on('targetChange', (node) => names.push(node?.name));
  return names;
}
