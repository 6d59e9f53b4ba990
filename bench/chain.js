// Puts a child's gain nodes in a row between two sinks, and samples the cycles with the daemon's profiler.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, openGraph } from '@pipewire-ts/client';
import { waitFor } from '@pipewire-ts/testing';

/** The daemon needs a sink named `before`. The child ends. */
export async function profileChain(daemon, child, length, { warmUp, seconds }) {
  const core = await connect({ remote: daemon.remote });
  const graph = await openGraph(core);
  const portOf = (name, direction) =>
    waitFor(`a port of ${name}`, () =>
      graph.findNodes({ name })[0]?.ports.find((port) => port.direction === direction),
    );
  const names = ['before', ...Array.from({ length }, (_, i) => `gain-${i}`), 'speakers'];
  for (let i = 1; i < names.length; i++)
    await graph.link(await portOf(names[i - 1], 'output'), await portOf(names[i], 'input'));
  await sleep(warmUp * 1000);

  const samples = [];
  const { id } = [...core.registry.globals.values()].find(({ type }) => type === 'Profiler');
  (await core.registry.bind(id, 'Profiler')).on('profile', (sample) => samples.push(sample));
  await sleep(seconds * 1000);
  await core.close();
  await child.stop();
  return samples
    .map(({ followerBlock = [] }) =>
      followerBlock.filter(
        ({ name, signal, finish }) => name.startsWith('gain-') && finish > signal,
      ),
    )
    .filter((gains) => gains.length === length);
}

/** Microseconds from the first one's signal until the last has finished. */
export function spanOf(gains) {
  const times = gains.flatMap(({ signal, finish }) => [Number(signal), Number(finish)]);
  return (Math.max(...times) - Math.min(...times)) / 1000;
}
