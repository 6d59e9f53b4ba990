import { inspect } from 'node:util';
import {
  resolvePlugin,
  type DeviceDefinition,
  type MonitorDefinition,
} from '@pipewire-ts/spa-node';
import { defaultOrigins } from '@pipewire-ts/spa-node/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

interface Definitions {
  device: DeviceDefinition;
  monitor: MonitorDefinition;
}

/** A definition, and how to find the plugins that it names. */
export interface LoadedPlugin<Definition> {
  definition: Definition;
  resolve(child: URL | string): URL;
}

/** @throws `ERR_INVALID_PLUGIN` if the module cannot be loaded, or is another kind of plugin. */
export async function loadDefinition<Type extends keyof Definitions>(
  type: Type,
  plugin: URL | string | Definitions[Type],
  preload?: URL | string,
): Promise<LoadedPlugin<Definitions[Type]>> {
  const isDefinition = typeof plugin === 'object' && !(plugin instanceof URL);
  const url = isDefinition ? undefined : resolvePlugin(plugin);
  const definition = (url ? await importDefault(url, preload) : plugin) as Definitions[Type] | null;
  if (definition?.type !== type)
    throw new PipeWireError(
      'ERR_INVALID_PLUGIN',
      `${url ? `The default export of ${url.href}` : 'The plugin'} must come from define${type === 'device' ? 'Device' : 'Monitor'}, but is ${definition?.type ? `a ${definition.type}` : 'no definition'}.`,
    );
  const from = [...(url ? [url] : []), ...defaultOrigins()];
  return { definition, resolve: (child) => resolvePlugin(child, { from }) };
}

/** @throws `ERR_INVALID_PLUGIN` if the file cannot be imported. */
export async function importDefault(url: URL, preload?: URL | string): Promise<unknown> {
  try {
    if (preload) await import(String(preload));
    return ((await import(url.href)) as { default?: unknown }).default;
  } catch (cause) {
    const message = `Cannot load the plugin ${url.href}: ${toError(cause).message}`;
    throw new PipeWireError('ERR_INVALID_PLUGIN', message, { cause });
  }
}

/** Plugins can throw anything. */
export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(inspect(thrown));
}
