// The realtime worker: runs one plugin, or all plugins that share it.
import { workerData } from 'node:worker_threads';
import { serveLoop, useFdGroup } from '@pipewire-ts/native-core/internal';
import { packError, type PluginSetup, type Report, type WorkerSetup } from './worker/messages.js';
import { runPlugin } from './worker/run-plugin.js';

const { ticket, alarm, fdGroup, first, later } = workerData as WorkerSetup;
let serving = false;

/** Serving makes the thread realtime, so it waits until a plugin has loaded. */
function serve(): boolean {
  if (ticket !== undefined && !serving) serveLoop(ticket, alarm);
  return (serving = ticket !== undefined);
}

/** A plugin that cannot be loaded must not end the others. */
function runAmongOthers(setup: PluginSetup): void {
  runPlugin(setup, serve).catch((error) =>
    setup.channel.postMessage({ type: 'loadFailed', ...packError(error) } satisfies Report),
  );
}

useFdGroup(fdGroup);
if (later) {
  later.on('message', runAmongOthers);
  runAmongOthers(first);
} else {
  await runPlugin(first, serve);
}
