// What `run` and `inspect` share: finding and loading a plugin, its settings, and its errors.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import {
  resolvePlugin,
  type DeviceDefinition,
  type MonitorDefinition,
  type NodeDefinition,
  type PluginArgs,
} from '@pipewire-ts/spa-node';
import type { PipeWireError } from '@pipewire-ts/spa-pod';
import { listModules, resolveModule, type ModuleDefinition } from '@pipewire-ts/stream';
import { report } from './report.js';

/** The module that lets a thread import plugins. */
export const preload = new URL('./run-preload.js', import.meta.url);

/** The text of each `key=value`. */
export type Settings = ReadonlyMap<string, string>;

export function parseSettings(words: readonly string[]): Settings {
  return new Map(
    words.map((word) => {
      const at = word.indexOf('=');
      if (at < 1) throw new Error(`Expected key=value, got '${word}'.`);
      return [word.slice(0, at), word.slice(at + 1)];
    }),
  );
}

/** JSON if it is that, and else the text. */
export function valueOf(text: string): unknown {
  if (/^[+-]?(\d+\.?|\.\d)\d*$/.test(text)) return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function argsOf(settings: Settings): PluginArgs {
  return Object.fromEntries([...settings].map(([key, text]) => [key, valueOf(text)]));
}

/** A name is a factory's or else a module's. Stock PipeWire's prefix makes it a module's. */
function resolve(specifier: string): URL {
  if (specifier.startsWith('libpipewire-module-')) return resolveModule(specifier);
  try {
    return resolvePlugin(specifier);
  } catch (cause) {
    if ((cause as PipeWireError).code !== 'ERR_NOT_FOUND') throw cause;
    const modules = listModules();
    const module = modules.find(({ name }) => name === specifier);
    if (module) return module.url;
    const names = modules.map(({ name }) => name).join(', ');
    throw new Error(`${(cause as Error).message} The modules are: ${names}.`, { cause });
  }
}

export function findPlugin(specifier: string): URL {
  const url = resolve(specifier);
  if (!existsSync(url)) throw new Error(`There is no file ${fileURLToPath(url)}.`);
  return url;
}

export async function importDefinition(
  url: URL,
): Promise<NodeDefinition | DeviceDefinition | MonitorDefinition | ModuleDefinition> {
  await import(preload.href);
  const { default: definition } = (await import(url.href)) as {
    default?: NodeDefinition | ModuleDefinition;
  };
  if (definition?.type === 'module' || typeof (definition as NodeDefinition)?.create === 'function')
    return definition!;
  throw new Error(
    `The default export of ${fileURLToPath(url)} must come from defineNode, defineDevice, defineMonitor or defineModule.`,
  );
}

const PACKAGES = new URL('../..', import.meta.resolve('@pipewire-ts/client')).href;
/** The folders of pwts, and of the packages that it runs plugins with. */
const OUR_CODE = [
  ...[import.meta.url, import.meta.resolve('commander')].map((url) => new URL('.', url).href),
  ...[
    'client',
    'engine',
    'modules',
    'native-core',
    'protocol',
    'spa-node',
    'spa-pod',
    'stream',
  ].map((name) => `${PACKAGES}${name}/dist/`),
];

/** Prints an error, and where in the plugin it was thrown. */
export function reportPluginError(error: unknown): void {
  report(error instanceof Error ? error.message : String(error));
  const frames = new Set<string>();
  for (let cause = error, depth = 0; cause instanceof Error && depth < 8; depth++) {
    for (const line of String(cause.stack).split('\n'))
      if (/^\s+at .*file:/.test(line) && !OUR_CODE.some((folder) => line.includes(folder)))
        frames.add(line);
    cause = cause.cause;
  }
  for (const frame of frames) report(frame);
}
