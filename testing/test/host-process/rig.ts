import { chmodSync } from 'node:fs';
import { Child, unprivileged } from '@pipewire-ts/testing';
import { onTestFinished } from 'vitest';

function start(command, env) {
  const child = new Child(...command, env);
  onTestFinished(() => child.stop());
  return child;
}

/** Starts Node under options of prlimit. */
export const runLimited = (daemon, limits, ...args) =>
  start(['prlimit', [...limits, process.execPath, ...args]], daemon.env);

/** Starts Node as a user who gets realtime priority only from `kit`. */
export function runWithKit(daemon, kit, ...args) {
  chmodSync(daemon.remote, 0o777);
  const env = { ...daemon.env, DBUS_SYSTEM_BUS_ADDRESS: kit.address };
  return start(unprivileged(process.execPath, args), env);
}
