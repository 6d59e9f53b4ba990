// Finds modules by name among the installed packages.
import type { FactorySearch, PluginFactory } from '@pipewire-ts/spa-node';
import { listEntries, resolveEntry } from '@pipewire-ts/spa-node/internal';

const STOCK_PREFIX = /^libpipewire-module-(?=[\w-]+$)/;

/**
 * The modules that installed packages declare under `pipewire.modules` in their package.json, sorted
 * by name. Nothing is imported. Of two modules with one name, the one in the nearer package wins.
 * @example
 * ```ts
 * for (const module of listModules()) console.log(module.name, module.package);
 * ```
 */
export function listModules(search: FactorySearch = {}): PluginFactory[] {
  return listEntries('modules', search);
}

/**
 * The URL of a module's file. Text with a slash or a script's extension is a path from the working
 * directory. Any other text is a module's name, with or without `libpipewire-module-` before it.
 * @throws `ERR_NOT_FOUND`, with the names that there are, if no installed package has the module.
 * @example
 * ```ts
 * console.log(resolveModule('libpipewire-module-loopback').href);
 * ```
 */
export function resolveModule(module: URL | string, search: FactorySearch = {}): URL {
  const name = typeof module === 'string' ? module.replace(STOCK_PREFIX, '') : module;
  return resolveEntry('modules', name, search);
}
