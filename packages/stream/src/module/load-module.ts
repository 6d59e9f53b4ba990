import { connect, type Core, type WaitOptions } from '@pipewire-ts/client';
import {
  internalsOf,
  invalidArgument,
  liveSession,
  withDeadline,
} from '@pipewire-ts/client/internal';
import { importDefault, toError } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { checkArgs, type ArgDeclarations, type CheckedArgs, type GivenArgs } from './args.js';
import { defineModule, type ModuleDefinition } from './define-module.js';
import { resolveModule } from './find-module.js';
import { RunningModule, type LoadedModule } from './loaded-module.js';

/** The options of {@link loadModule}. The limits on waiting cover importing and loading together. */
export interface LoadModuleOptions extends WaitOptions {
  /**
   * Receives the error for each argument that the module does not declare, and loading goes on. By
   * default that error is thrown. Stock PipeWire ignores such arguments, so configuration files have them.
   */
  onUnknownArg?: (error: Error) => void;
}

/** The argument that every module takes. */
export interface RemoteArg {
  /** The name or path of a daemon's socket. The module then runs on a connection to that daemon. */
  readonly 'remote.name'?: string;
}

let instances = 0;

async function definitionOf(module: URL | string | ModuleDefinition): Promise<ModuleDefinition> {
  const isDefinition = typeof module === 'object' && module !== null && !(module instanceof URL);
  const url = isDefinition ? undefined : resolveModule(module);
  const definition = (url ? await importDefault(url) : module) as { type?: string } | undefined;
  if (definition?.type === 'module') return defineModule(definition as ModuleDefinition);
  const subject = url ? `The default export of ${url.href}` : 'A module';
  const actual = definition?.type ? `a ${definition.type} plugin` : 'no definition';
  throw new PipeWireError(
    'ERR_INVALID_PLUGIN',
    `${subject} must come from defineModule, but is ${actual}.`,
  );
}

async function start(
  module: RunningModule,
  definition: ModuleDefinition,
  core: Core,
  args: CheckedArgs<ArgDeclarations>,
): Promise<void> {
  const { signal, own, reportError, fail } = module;
  const remote = args['remote.name'] as string | undefined;
  if (remote !== undefined) {
    const props = { 'application.name': core.props['application.name'] };
    core = own(await connect({ remote, props, reconnect: internalsOf(core).reconnects, signal }));
  }
  const instanceName = `${definition.name}-${process.pid}-${++instances}`;
  await definition.load({ core, args, instanceName, signal, own, reportError, fail });
}

/**
 * Loads a module from its definition, so that the compiler checks the arguments too. Resolves once
 * the module's nodes are in the graph.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong argument, or whatever the module's `load` throws.
 */
export function loadModule<Args extends ArgDeclarations>(
  core: Core,
  module: ModuleDefinition<Args>,
  args?: NoInfer<GivenArgs<Args> & RemoteArg> | string,
  options?: LoadModuleOptions,
): Promise<LoadedModule>;
/**
 * Loads a module into this process, and resolves once the module's nodes are in the graph.
 * @param module - A name that an installed package offers, such as `'loopback'` or
 * `'libpipewire-module-loopback'`, or the URL or path of a file whose default export is a module.
 * @param args - An object, or SPA-JSON text as in the `args` of a PipeWire configuration.
 * @throws `ERR_NOT_FOUND` for an unknown name, `ERR_INVALID_PLUGIN` for a file that is no module,
 * `ERR_INVALID_ARGUMENT` for a wrong argument, or whatever the module's `load` throws.
 * @example
 * ```ts
 * const games = await loadModule(core, 'loopback', {
 *   'capture.props': { 'media.class': 'Audio/Sink', 'node.name': 'games' },
 * });
 * await games.close();
 * ```
 */
export function loadModule(
  core: Core,
  module: URL | string,
  args?: Readonly<Record<string, unknown>> | string,
  options?: LoadModuleOptions,
): Promise<LoadedModule>;
export async function loadModule(
  core: Core,
  specifier: URL | string | ModuleDefinition,
  given: unknown = {},
  options: LoadModuleOptions = {},
): Promise<LoadedModule> {
  if (typeof options !== 'object' || !options)
    throw invalidArgument('options', 'an object', options);
  const {
    onUnknownArg = (error: Error): never => {
      throw error;
    },
  } = options;
  liveSession(core);
  let module: RunningModule | undefined;
  let givenUp = false;
  const load = async (): Promise<void> => {
    const definition = await definitionOf(specifier);
    if (givenUp) return;
    const declared = { ...definition.args, 'remote.name': { type: 'string' } } as const;
    const args = checkArgs(definition.name, declared, given, onUnknownArg);
    liveSession(core);
    const { signal } = (module = new RunningModule(core, definition.name));
    const ended = new Promise((resolve) => signal.addEventListener('abort', resolve));
    await Promise.race([
      start(module, definition, core, args as CheckedArgs<ArgDeclarations>),
      ended,
    ]);
    signal.throwIfAborted();
  };
  try {
    await withDeadline(options, () => `the module ${module?.name ?? 'file'} to load`, load);
  } catch (error) {
    givenUp = true;
    module?.fail(toError(error));
    await module?.close();
    throw error;
  }
  // The caller gets the chance to listen first.
  setImmediate(() => module!.release());
  return module!;
}
