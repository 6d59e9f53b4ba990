// Measures the CPU time that consumers of video take for each frame.
// The consumers run at the same time. Each has a source of its own, so none warms another's caches.
import { setTimeout as sleep } from 'node:timers/promises';
import { openVideoOutput } from '@pipewire-ts/stream';
import { cpuPerSecond, here, peer } from './lab.js';

const FRAMERATE = 60;
/**
 * Each source is this much quicker than the one before. At equal rates, a consumer could wake just
 * after another in every frame, and find the caches warm.
 */
const RATE_STEP = 0.1;
export const SIZES = ['640x480', '3840x2160'];
const [WARM_UP_SECONDS, WINDOWS, WINDOW_SECONDS] = [4, 12, 10];
/** In these first windows, V8 still compiles the code of both Node processes and shrinks their heaps. */
const EARLY_WINDOWS = 3;
export const EARLY_SECONDS = EARLY_WINDOWS * WINDOW_SECONDS;
const program = peer('video-peer');

async function startSource(core, name, size, framerate) {
  const [width, height] = size.split('x').map(Number);
  const picture = { format: 'BGRx', width, height, framerate };
  const out = await openVideoOutput(core, { name, ...picture, driver: 'timer' });
  const send = async () => {
    for (;;) out.queue(await out.dequeue());
  };
  send().catch((error) => core.closed || console.error(error));
}

/** A process's microseconds for each of its wake-ups, in each window of time. */
async function measure(child, wakeUpsPerSecond) {
  await sleep(WARM_UP_SECONDS * 1000);
  const used = [];
  while (used.length < WINDOWS)
    used.push((await cpuPerSecond(child, WINDOW_SECONDS, 0)) / wakeUpsPerSecond);
  return used;
}

export const early = (used) => [
  used.slice(0, EARLY_WINDOWS).reduce((a, b) => a + b) / EARLY_WINDOWS,
];

/**
 * Starts the sources. Gives for each of `SIZES` a group of consumers to start: ours, one in C, and
 * with `realtime` one in C that takes its frames on a realtime thread.
 */
export function startSources(core, { realtime = false } = {}) {
  let sources = 0;
  const start = async (kind, size) => {
    const [name, framerate] = [`${kind}-${size}`, FRAMERATE + RATE_STEP * sources++];
    await startSource(core, `${name}-source`, size, framerate);
    return { kind, name, framerate };
  };
  const kinds = ['ours', 'c', ...(realtime ? ['realtime'] : [])];
  return Promise.all(SIZES.map((size) => Promise.all(kinds.map((kind) => start(kind, size)))));
}

/** Starts a group of consumers, and waits for their links. Ours runs `script`. */
export function startConsumers(daemon, script, group) {
  const start = async ({ kind, name, framerate }) => {
    const child =
      kind === 'ours'
        ? daemon.spawnNode(here(script), name)
        : daemon.spawn(program, name, `${name}-source`, ...(kind === 'realtime' ? [kind] : []));
    await daemon.waitForLinks(name, 1);
    return { child, framerate };
  };
  return Promise.all(group.map(start));
}

/** For each of `SIZES`, the windows of each consumer. */
export async function measureConsumers(daemon, core, script, options) {
  const measureGroup = async (group) => {
    const consumers = await startConsumers(daemon, script, group);
    return Promise.all(consumers.map(({ child, framerate }) => measure(child, framerate)));
  };
  return Promise.all((await startSources(core, options)).map(measureGroup));
}
