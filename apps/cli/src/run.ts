import { once } from 'node:events';
import { report } from './report.js';
import { hostControl, hostNode, type Reload } from './run-hosts.js';
import { findPlugin, importDefinition, parseSettings, reportPluginError } from './run-plugin.js';
import { ImportWatcher } from './run-watch.js';
import { withCore } from './with-core.js';

export interface RunFlags {
  remote?: string;
  watch?: boolean;
}

export async function run(plugin: string, words: string[], flags: RunFlags): Promise<void> {
  const settings = parseSettings(words);
  const url = findPlugin(plugin);
  const watcher = flags.watch ? new ImportWatcher() : undefined;
  const stop = new AbortController();
  const { signal } = stop;
  const stopped = once(signal, 'abort');
  const ended = (): void => {
    if (!signal.aborted) process.exitCode = 1;
    stop.abort();
  };
  try {
    const { type = 'node', name } = await importDefinition(url);
    // A second signal ends the process at once.
    for (const event of ['SIGINT', 'SIGTERM']) process.once(event, () => stop.abort());
    await withCore(flags, async (core) => {
      const launch = { core, url, settings, signal, ended };
      const reload = await (type === 'node' ? hostNode(launch) : hostControl(launch, type));
      report(`The ${type} ${name} is running. Ctrl-C ends it.`);
      if (watcher) void reloadOnEdits(watcher, reload, signal);
      await stopped;
    });
  } catch (error) {
    if (error !== signal.reason) {
      reportPluginError(error);
      process.exitCode = 1;
    }
  }
  watcher?.close();
  // The plugin may have left timers or files open on this thread.
  process.stderr.write('', () => process.exit());
}

async function reloadOnEdits(
  watcher: ImportWatcher,
  reload: Reload,
  signal: AbortSignal,
): Promise<void> {
  for (;;) {
    await watcher.edit();
    try {
      await reload();
      report('Reloaded.');
    } catch (error) {
      if (signal.aborted) return;
      reportPluginError(error);
      report('The old code runs on.');
    }
  }
}
