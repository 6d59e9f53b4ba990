// Module hooks for plugins: TypeScript, our packages from anywhere, and word of what is imported.
import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { BroadcastChannel } from 'node:worker_threads';
import { IMPORTS_CHANNEL, VERSION_PARAMETER } from './run-marks.js';

const imports = new BroadcastChannel(IMPORTS_CHANNEL);
imports.unref();
/** The modules of plugins, as opposed to those of the packages that they use. */
const pluginModules = new Set<string>();

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL = '' } = context;
  const isEntry = specifier.startsWith('file:');
  if (isEntry || (pluginModules.has(parentURL) && /^\.{0,2}\//.test(specifier))) {
    const url = sourceOf(isEntry ? new URL(specifier) : new URL(specifier, parentURL));
    // This thread cannot forget a module, so each version of a plugin has URLs of its own.
    const version = !isEntry && new URL(parentURL).searchParams.get(VERSION_PARAMETER);
    if (version) url.searchParams.set(VERSION_PARAMETER, version);
    const resolved = await next(url.href, context);
    pluginModules.add(resolved.url);
    return resolved;
  }
  try {
    return await next(specifier, context);
  } catch (error) {
    if (!specifier.startsWith('@pipewire-ts/')) throw error;
    return next(specifier, { ...context, parentURL: import.meta.url });
  }
};

/** In TypeScript, `./a.js` and `./a` can mean `./a.ts`. Of a missing file, both are announced. */
function sourceOf(url: URL): URL {
  const source = new URL(url);
  source.pathname = url.pathname.replace(/(?:\.(m?)js)?$/, '.$1ts');
  const found = [url, source].find((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
  for (const file of found ? [found] : [url, source]) imports.postMessage(fileURLToPath(file));
  return found ?? url;
}

export const load: LoadHook = async (url, context, next) => {
  if (!/^file:[^?#]*\.m?ts(\?|$)/.test(url)) return next(url, context);
  const filePath = fileURLToPath(url);
  const { transform } = await import('sucrase');
  // Every line stays where it is, so stacks need no source map.
  const { code } = transform(await readFile(filePath, 'utf8'), {
    transforms: ['typescript'],
    disableESTransforms: true,
    filePath,
  });
  return { format: 'module', source: code, shortCircuit: true };
};
