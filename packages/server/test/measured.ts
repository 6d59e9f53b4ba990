import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { openPlayback } from '@pipewire-ts/stream';
import { onTestFinished } from 'vitest';
import { clientOf, STEREO } from './fixtures.js';

export const MB = 1 << 20;
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** A server in a process of its own, whose heap is too small for a leak. */
export async function measuredServer(options = {}) {
  const child = fork(join(import.meta.dirname, 'measured-server.js'), [JSON.stringify(options)], {
    execArgv: ['--expose-gc', '--max-old-space-size=512'],
  });
  const exited = once(child, 'exit');
  onTestFinished(() => (child.connected && child.disconnect(), exited));
  const answer = async () => {
    const died = exited.then((outcome) =>
      Promise.reject(new Error(`The server ended: ${outcome}`)),
    );
    return (await Promise.race([once(child, 'message'), died]))[0];
  };
  const remote = await answer();
  const measure = () => (child.send('measure'), answer());
  return { remote, measure, before: await measure() };
}

export async function expectNewcomerPlays(remote) {
  const core = await clientOf(remote);
  const out = await openPlayback(core, STEREO);
  await out.write(new Int16Array(4096));
  await out.drain();
  await core.close();
}
