import { chmodSync, readFileSync } from 'node:fs';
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

function startWithKit(daemon, kit, program, args) {
  chmodSync(daemon.remote, 0o777);
  const env = { ...daemon.env, DBUS_SYSTEM_BUS_ADDRESS: kit.address };
  return start(unprivileged(program, args), env);
}

/** Starts Node as a user who gets realtime priority only from `kit`. */
export const runWithKit = (daemon, kit, ...args) =>
  startWithKit(daemon, kit, process.execPath, args);

export function runWithKitOnOneCore(daemon, kit, ...args) {
  const [, core] = /^Cpus_allowed_list:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8'));
  return startWithKit(daemon, kit, 'taskset', ['-c', core, process.execPath, ...args]);
}
