// `pwts run FILE.conf`: runs a configuration's modules as a client, as `pipewire -c` does.
import { readConfig, type ConfigModule, type Core } from '@pipewire-ts/client';
import type { PipeWireError } from '@pipewire-ts/spa-pod';
import { loadModule, resolveModule, type LoadedModule } from '@pipewire-ts/stream';
import { interruption } from './interrupt.js';
import { report } from './report.js';
import { preload, reportPluginError, type Settings } from './run-plugin.js';
import { withCore, type RemoteFlags } from './with-core.js';

/** The modules from which libpipewire builds a client. The SDK has their work built in. */
const BUILT_IN =
  /^(libpipewire-module-)?(rt|rtkit|protocol-native|client-node|client-device|adapter|metadata|session-manager|spa-node-factory|spa-device-factory|link-factory)$/;

/** Gives undefined for a failure that the entry's flags allow. */
async function load(
  core: Core,
  { name, args, flags }: ConfigModule,
  signal: AbortSignal,
): Promise<LoadedModule | undefined> {
  let found = false;
  try {
    const url = resolveModule(name);
    found = true;
    const onUnknownArg = ({ message }: Error): void => report(message);
    const module = await loadModule(core, url, args, { signal, onUnknownArg });
    return module.on('error', reportPluginError);
  } catch (error) {
    const allowed = flags.includes('nofail') || (!found && flags.includes('ifexists'));
    if (!allowed || signal.aborted) throw error;
    report(`Leaving out ${name}: ${(error as PipeWireError).message}`);
    return undefined;
  }
}

/** Runs until Ctrl-C, or until the last module has ended. `settings` override `context.properties`. */
export async function runConfig(
  file: string,
  settings: Settings,
  flags: RemoteFlags,
): Promise<void> {
  const config = await readConfig(file, {
    props: Object.fromEntries(settings),
    onWarning: ({ message }) => report(message),
  });
  const [path] = config.files;
  if (config.objects.length + config.exec.length > 0)
    report(`Leaving out context.objects and context.exec of ${path}, which are for pwts daemon.`);
  // Streams then take their `stream.properties` from this file, and not from client.conf.
  process.env.PIPEWIRE_CONFIG_NAME = path;
  const signal = interruption();
  await import(preload.href);
  await withCore({ remote: flags.remote ?? config.props['remote.name'] }, async (core) => {
    signal.addEventListener('abort', () => void core.close());
    const endings: Promise<unknown>[] = [];
    try {
      for (const entry of config.modules.filter(({ name }) => !BUILT_IN.test(name))) {
        const module = await load(core, entry, signal);
        if (!module) continue;
        endings.push(new Promise<void>((resolve) => module.once('close', resolve)));
        module.once(
          'close',
          () => signal.aborted || report(`The module ${module.name} has ended.`),
        );
        report(`The module ${module.name} is running.`);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
    await Promise.all(endings);
    if (signal.aborted) return;
    throw new Error(
      endings.length > 0 ? 'All modules have ended.' : `${path} has no module to run.`,
    );
  });
}
