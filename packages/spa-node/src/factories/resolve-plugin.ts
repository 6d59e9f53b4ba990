import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { findEntries, listEntries, type FactorySearch, type Section } from './list-factories.js';

const LOOKS_LIKE_A_PATH = /\/|\.[cm]?[jt]s$/;

/** How errors speak of each section. */
const WORDS = {
  factories: { thing: 'plugin', entry: 'factory', source: 'its package' },
  modules: {
    thing: 'module',
    entry: 'module',
    source: 'its package, such as @pipewire-ts/modules',
  },
};

/**
 * Gives the URL of a plugin's file. A string with a slash or a script's extension is a path from
 * the working directory; the file need not exist. Any other string is a factory's name.
 * @throws `ERR_NOT_FOUND`, listing the installed factories, if no package has such a factory.
 * @example
 * ```ts
 * const installed = resolvePlugin('testsrc.video');
 * const local = resolvePlugin('./gain.js');
 * ```
 */
export function resolvePlugin(specifier: URL | string, search: FactorySearch = {}): URL {
  return resolveEntry('factories', specifier, search);
}

export function resolveEntry(
  section: Section,
  specifier: URL | string,
  search: FactorySearch,
): URL {
  const { thing, entry, source } = WORDS[section];
  if (specifier instanceof URL) return specifier;
  const isUrl = typeof specifier === 'string' && specifier.startsWith('file:');
  if (typeof specifier !== 'string' || !specifier || (isUrl && !URL.canParse(specifier)))
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `A ${thing} must be a URL, a path or a ${entry}'s name, but is ${inspect(specifier, { depth: 0 })}.`,
    );
  if (isUrl) return new URL(specifier);
  if (LOOKS_LIKE_A_PATH.test(specifier)) return pathToFileURL(specifier);
  for (const { name, url } of findEntries(section, search)) if (name === specifier) return url;
  const known = listEntries(section, search).map(({ name }) => name);
  throw new PipeWireError(
    'ERR_NOT_FOUND',
    `No installed package has the ${entry} '${specifier}'. There are: ${known.join(', ') || 'none'}. Install ${source}, or give a file's path.`,
  );
}
