// Runs the entries of `context.modules` that are not built into the server.
import type { ConfigModule } from '@pipewire-ts/client';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { loadModule, resolveModule } from '@pipewire-ts/stream';
import type { Context } from '../core/context.js';
import { BUILT_IN_MODULES } from '../factories.js';
import type { Hosting, ModuleLoader } from '../hosting/hosting.js';
import { Module } from '../core/factory.js';
import { shortName } from './server-config.js';

/** Stock files load this module without flags, and no current session manager uses what it offers. */
const OBSOLETE_MODULE = 'session-manager';

/** An entry of `context.modules`, and the way to its code. */
export interface FoundModule extends ConfigModule {
  load: ModuleLoader;
}

function locate(entry: ConfigModule): FoundModule {
  if (shortName(entry.name) !== 'loopback') {
    const url = resolveModule(entry.name, {
      from: [process.cwd(), process.argv[1] ?? '.', import.meta.url],
    });
    return { ...entry, load: (core, options) => loadModule(core, url, entry.args, options) };
  }
  // Programs rely on having the loopback in a bundle too, where no package can be found by name,
  // on the names of its ends, and on a server that starts even if a loopback cannot.
  const load: ModuleLoader = async (core, options) => {
    const { default: loopback } = await import('@pipewire-ts/modules/loopback');
    return loadModule(core, loopback, { 'node.name': 'loopback', ...entry.args }, options);
  };
  return { ...entry, flags: [...entry.flags, 'nofail'], load };
}

/** @throws `ERR_INVALID_CONFIG` for a module that no package has, unless its flags allow that. */
export function findModules(
  entries: readonly ConfigModule[],
  warn: (message: string) => void,
): FoundModule[] {
  return entries.flatMap((entry) => {
    if (BUILT_IN_MODULES.includes(shortName(entry.name))) return [];
    try {
      return [locate(entry)];
    } catch (cause) {
      const message = `This server has no module ${JSON.stringify(entry.name)}.`;
      const optional =
        shortName(entry.name) === OBSOLETE_MODULE ||
        ['ifexists', 'nofail'].some((flag) => entry.flags.includes(flag));
      const remedy = 'Install its package, remove it, or give it flags = [ nofail ].';
      if (!optional)
        throw new PipeWireError('ERR_INVALID_CONFIG', `${message} ${remedy}`, { cause });
      warn(message);
      return [];
    }
  });
}

/** Loads a module, lists it among the server's modules, and loads it again whenever it fails later. */
export async function startModule(
  context: Context,
  hosting: Hosting,
  found: FoundModule,
): Promise<void> {
  const { name, load, flags } = found;
  const keeper = hosting.keep(async () => {
    const running = await hosting.module(name, load);
    const listed = new Module(context, name);
    running.on('close', () => listed.destroy());
    return running;
  });
  try {
    await keeper.started;
  } catch (cause) {
    const message = `Cannot load the module ${JSON.stringify(name)}: ${(cause as Error).message}`;
    if (!flags.includes('nofail'))
      throw new PipeWireError('ERR_INVALID_CONFIG', message, { cause });
    context.warn(message);
  }
}
