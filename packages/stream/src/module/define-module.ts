import type { Core } from '@pipewire-ts/client';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import {
  ARG_TYPES,
  readArg,
  type ArgDeclaration,
  type ArgDeclarations,
  type CheckedArgs,
} from './args.js';

/** Something that a module has opened, such as a stream, a node group or a graph. */
export interface ModulePart {
  /** Called once, when the module ends. */
  close(): unknown;
}

/** What a module's `load` is given. All of it stays valid until the module ends. */
export interface ModuleHost<Args extends ArgDeclarations = ArgDeclarations> {
  /** The connection to open nodes on. Other modules may share it, so do not close it. */
  readonly core: Core;
  /** The arguments, checked against their declarations and with the defaults filled in. */
  readonly args: CheckedArgs<Args>;
  /** A name for this instance alone, such as `loopback-4711-1`, for its nodes and their group. */
  readonly instanceName: string;
  /** Aborts when the module ends or loading is given up. Pass it to calls that wait. */
  readonly signal: AbortSignal;
  /**
   * Ties a part to the module, and returns the part. The module closes its parts when it ends, the
   * last one first. A part's `error` events become the module's, and its `close` event ends the module.
   * @throws The reason why the module has ended, if it has. The part is then closed at once.
   */
  readonly own: <Part extends ModulePart>(part: Part) => Part;
  /** Gives the module's owner an `error` event. The module goes on. */
  readonly reportError: (error: Error) => void;
  /** Ends the module with this error. */
  readonly fail: (error: Error) => void;
}

/** What the file of a module exports as its default. */
export interface ModuleDefinition<Args extends ArgDeclarations = ArgDeclarations> {
  /** Tells a module from a plugin. `defineModule` sets it. */
  readonly type?: 'module';
  /** The module's name without `libpipewire-module-`, such as `'loopback'`. */
  name: string;
  /** Says what the module does. `pwts inspect` shows it. */
  description?: string;
  /** The arguments that the module takes. Every module also takes `remote.name`. */
  args?: Args;
  /**
   * Opens the module's nodes, and hands each one to `host.own`. It runs on the thread that called
   * `loadModule`, so work that has a deadline belongs in a plugin's `process`. If it throws, the parts
   * are closed and loading fails with that error.
   */
  load(host: ModuleHost<Args>): void | Promise<void>;
}

function refuse(rule: string, cause?: unknown): never {
  throw new PipeWireError('ERR_INVALID_PLUGIN', `A module definition ${rule}.`, { cause });
}

/**
 * Declares a module: a function that sets up nodes from a few arguments. The types of `host.args`
 * follow from the declarations.
 * @throws `ERR_INVALID_PLUGIN`, naming the part of the declaration that is wrong.
 * @example
 * ```ts
 * export default defineModule({
 *   name: 'echo',
 *   args: { delay: { type: 'number', min: 0, max: 10, default: 0.5 } },
 *   async load({ core, args, signal, own }) {
 *     own(await openLoopback(core, { delay: args.delay, signal }));
 *   },
 * });
 * ```
 */
export function defineModule<const Args extends ArgDeclarations = Record<never, never>>(
  definition: ModuleDefinition<Args>,
): ModuleDefinition<Args> {
  if (typeof definition?.name !== 'string' || definition.name === '') refuse('needs a name');
  if (typeof definition.load !== 'function') refuse('needs a load function');
  for (const [name, arg] of Object.entries<ArgDeclaration>(definition.args ?? {})) {
    if (!ARG_TYPES.includes(arg?.type))
      refuse(`has arguments of the types ${ARG_TYPES.join(', ')}, but ${name} is '${arg?.type}'`);
    try {
      if (arg.default !== undefined) readArg(name, arg, arg.default);
    } catch (cause) {
      refuse(`needs an allowed value as the default of ${name}`, cause);
    }
  }
  return { ...definition, type: 'module' };
}
