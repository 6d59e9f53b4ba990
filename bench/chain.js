// Puts a child's gain nodes in a row between two sinks, and samples the cycles with the daemon's profiler.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, openGraph } from '@pipewire-ts/client';
import { waitFor } from '@pipewire-ts/testing';

/** Without `warmUp`, it starts at the nodes' first cycle. The daemon needs a sink named `before`. The child ends. */
export async function profileChain(daemon, child, length, { warmUp = 0, seconds }) {
  const core = await connect({ remote: daemon.remote });
  const graph = await openGraph(core);
  const samples = [];
  const { id } = [...core.registry.globals.values()].find(({ type }) => type === 'Profiler');
  (await core.registry.bind(id, 'Profiler')).on('profile', (sample) => samples.push(sample));
  const portOf = (name, direction) =>
    waitFor(`a port of ${name}`, () =>
      graph.findNodes({ name })[0]?.ports.find((port) => port.direction === direction),
    );
  const names = ['before', ...Array.from({ length }, (_, i) => `gain-${i}`), 'speakers'];
  for (let i = 1; i < names.length; i++)
    await graph.link(await portOf(names[i - 1], 'output'), await portOf(names[i], 'input'));
  if (warmUp > 0) {
    await sleep(warmUp * 1000);
    samples.length = 0;
  }
  await sleep(seconds * 1000);
  await core.close();
  await child.stop();
  return (
    samples
      .map(({ followerBlock = [] }) =>
        followerBlock.filter(({ name, signal }) => name.startsWith('gain-') && signal > 0),
      )
      .filter((gains) => gains.length === length)
      // The profiler can report a cycle twice.
      .filter(([{ signal }], i, cycles) => signal !== cycles[i + 1]?.[0].signal)
  );
}

/** Microseconds from the first one's signal until the last has finished. Infinite if one was too late. */
export function spanOf(gains) {
  if (gains.some(({ signal, finish }) => finish < signal)) return Infinity;
  const times = gains.flatMap(({ signal, finish }) => [Number(signal), Number(finish)]);
  return (Math.max(...times) - Math.min(...times)) / 1000;
}
