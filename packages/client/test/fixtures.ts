import { openGraph } from '@pipewire-ts/client';
import { scratchFile } from '@pipewire-ts/testing';
import { connectForTest } from '@pipewire-ts/testing/suites';
import { onTestFinished } from 'vitest';

export async function graphForTest(daemon, options = {}) {
  const core = await connectForTest(daemon, options);
  return { core, graph: await openGraph(core) };
}

export const sinkProps = (name, positions = 'FL FR') => ({
  'factory.name': 'support.null-audio-sink',
  'node.name': name,
  'media.class': 'Audio/Sink',
  'audio.position': `[ ${positions} ]`,
});

/** A pw-play that lasts as long as the test, or until it is stopped. */
export async function startPlayer(daemon, name) {
  const file = scratchFile(daemon, 'wav');
  await daemon.run('sox', '-n', '-r8000', '-c2', '-b8', file, 'trim', '0', '40');
  const player = daemon.spawn(
    'pw-play',
    '-P',
    `{ node.name = ${name} application.name = ${name}-app }`,
    file,
  );
  onTestFinished(() => void player.stop());
  return player;
}

/** The links that pw-link shows, each as 'output > input'. */
export async function stockLinks(daemon, pattern) {
  const ports = (await daemon.run('pw-link', '-l')).split(/^(?=\S)/m);
  const links = ports.flatMap((text) =>
    [...text.matchAll(/\|-> (.*)/g)].map(([, input]) => `${text.split('\n')[0]} > ${input}`),
  );
  return links.filter((link) => pattern.test(link)).sort();
}
