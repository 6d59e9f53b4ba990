import { waitFor } from '@pipewire-ts/testing';
import { onTestFinished } from 'vitest';

export const guide = (name) => `${import.meta.dirname}/../dist/guides/${name}.js`;

/** Starts a sample that runs until it is stopped, and waits for its first line. */
export async function startGuide(daemon, name, ...args) {
  const child = daemon.spawnNode(guide(name), ...args);
  onTestFinished(() => child.stop());
  await waitFor(`${name} to be ready`, () => {
    if (child.process.exitCode !== null) throw new Error(child.stderr);
    return child.stdout;
  });
  return child;
}
