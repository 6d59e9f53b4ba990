// The realtime worker: runs one plugin, or all plugins that share it.
import { workerData } from 'node:worker_threads';
import { serveLoop, useFdGroup } from '@pipewire-ts/native-core/internal';
import { packError, type PluginSetup, type Report, type WorkerSetup } from './worker/messages.js';
import { runPlugin } from './worker/run-plugin.js';

const { ticket, alarm, fdGroup, first, later } = workerData as WorkerSetup;
const excused: unknown[] = [];
let serving = false;

/** Serving makes the thread realtime, so it waits until a plugin has loaded. */
function serve(): boolean {
  if (ticket !== undefined && !serving) serveLoop(ticket, alarm);
  return (serving = ticket !== undefined);
}

/** A plugin that cannot be loaded must not end the others. */
function runAmongOthers(setup: PluginSetup): void {
  runPlugin(setup, serve).catch((error) => {
    excuse(error);
    setup.channel.postMessage({ type: 'loadFailed', ...packError(error) } satisfies Report);
  });
}

/** If an imported CommonJS module throws, Node reports its error again as an unhandled rejection. */
function excuse(error: unknown): void {
  if (excused.push(error) > 1) return;
  const onRejection = (reason: unknown): void => {
    if (!excused.includes(reason)) throw reason;
  };
  process.on('unhandledRejection', onRejection);
  setImmediate(() => {
    process.off('unhandledRejection', onRejection);
    excused.length = 0;
  });
}

useFdGroup(fdGroup);
if (later) {
  later.on('message', runAmongOthers);
  runAmongOthers(first);
} else {
  await runPlugin(first, serve);
}
