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

export function findPlugin(specifier: string): URL {
  const url = resolvePlugin(specifier);
  if (!existsSync(url)) throw new Error(`There is no file ${fileURLToPath(url)}.`);
  return url;
}

export async function importDefinition(
  url: URL,
): Promise<NodeDefinition | DeviceDefinition | MonitorDefinition> {
  await import(preload.href);
  const { default: definition } = (await import(url.href)) as { default?: NodeDefinition };
  if (typeof definition?.create === 'function') return definition;
  throw new Error(
    `The default export of ${fileURLToPath(url)} must come from defineNode, defineDevice or defineMonitor.`,
  );
}

const PACKAGES = new URL('../..', import.meta.resolve('@pipewire-ts/client')).href;
/** The folders of pwts, and of the packages that it runs plugins with. */
const OUR_CODE = [
  ...[import.meta.url, import.meta.resolve('commander')].map((url) => new URL('.', url).href),
  ...['client', 'native-core', 'protocol', 'spa-node', 'spa-pod', 'stream'].map(
    (name) => `${PACKAGES}${name}/dist/`,
  ),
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
