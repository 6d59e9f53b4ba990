import { once } from 'node:events';
import { report } from './report.js';
import { runConfig } from './run-config.js';
import { host, type Reload } from './run-hosts.js';
import {
  findPlugin,
  importDefinition,
  parseSettings,
  reportPluginError,
  type Settings,
} from './run-plugin.js';
import { ImportWatcher } from './run-watch.js';
import { withCore } from './with-core.js';

export interface RunFlags {
  remote?: string;
  watch?: boolean;
}

export async function run(plugin: string, words: string[], flags: RunFlags): Promise<void> {
  const settings = parseSettings(words);
  if (!/\.conf$/i.test(plugin)) return runPlugin(findPlugin(plugin), settings, flags);
  if (flags.watch) throw new Error('--watch is for a plugin or a module, not for a configuration.');
  await runConfig(plugin, settings, flags).catch((error: unknown) => {
    reportPluginError(error);
    process.exitCode = 1;
  });
  exit();
}

/** A plugin or module may have left timers or files open on this thread. */
function exit(): void {
  process.stderr.write('', () => process.exit());
}

async function runPlugin(url: URL, settings: Settings, flags: RunFlags): Promise<void> {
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
      const reload = await host(launch, type);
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
  exit();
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
