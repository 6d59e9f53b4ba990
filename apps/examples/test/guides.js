import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { waitFor } from '@pipewire-ts/testing';
import { onTestFinished } from 'vitest';

/** An example's program. If `PWTS_EXAMPLES` has an earlier release's version, the tests run that one. */
export function example(name) {
  const todays = resolve(import.meta.dirname, '../dist', `${name}.js`);
  const released = resolve(process.env.PWTS_EXAMPLES ?? '', `${name}.js`);
  return process.env.PWTS_EXAMPLES && existsSync(released) ? released : todays;
}

export const guide = (name) => example(`guides/${name}`);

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
