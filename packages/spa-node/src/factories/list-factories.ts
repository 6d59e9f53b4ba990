import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** A plugin that an npm package offers by name. */
export interface PluginFactory {
  /** The name by which `exportNode` and `pwts run` find the plugin, such as `'testsrc.video'`. */
  name: string;
  /** The npm package's name. */
  package: string;
  /** The file whose default export is the plugin's definition. */
  url: URL;
}

/** Where to look for plugin packages. */
export interface FactorySearch {
  /**
   * The files or folders to start from. The packages that contain them are searched, and the
   * `node_modules` above them. By default: the working directory, the main script, and this
   * package.
   */
  from?: URL | string | readonly (URL | string)[];
}

interface Manifest {
  name?: unknown;
  pipewire?: Partial<Record<Section, unknown>>;
}

/** The lists under `pipewire` in a package.json. Each maps names to files. */
export type Section = 'factories' | 'modules';

export function defaultOrigins(): string[] {
  return [process.cwd(), process.argv[1], import.meta.url].filter(Boolean);
}

/**
 * Lists the factories that installed packages declare under `pipewire.factories` in their
 * package.json, sorted by name. If two have the same name, the one nearer to `from` wins. Nothing
 * is imported, and a package that cannot be read is skipped.
 * @example
 * ```ts
 * for (const { name, url } of listFactories()) console.log(name, url.href);
 * ```
 */
export function listFactories(search: FactorySearch = {}): PluginFactory[] {
  return listEntries('factories', search);
}

export function listEntries(section: Section, search: FactorySearch): PluginFactory[] {
  const byName = new Map<string, PluginFactory>();
  for (const factory of findEntries(section, search))
    if (!byName.has(factory.name)) byName.set(factory.name, factory);
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Yields the entries of the nearest packages first. */
export function* findEntries(
  section: Section,
  { from = defaultOrigins() }: FactorySearch,
): Generator<PluginFactory> {
  const searched = new Set<string>();
  for (const origin of [from].flat()) {
    const path = String(origin).startsWith('file:') ? fileURLToPath(origin) : String(origin);
    const start = attempt(() => realpathSync(path)) ?? resolve(path);
    for (let folder = start; !searched.has(folder); folder = dirname(folder)) {
      searched.add(folder);
      for (const root of [folder, ...packagesIn(join(folder, 'node_modules'))])
        yield* entriesOf(section, root);
    }
  }
}

function packagesIn(folder: string): string[] {
  return (attempt(() => readdirSync(folder)) ?? []).flatMap((name) =>
    name.startsWith('@') ? packagesIn(join(folder, name)) : [join(folder, name)],
  );
}

function entriesOf(section: Section, root: string): PluginFactory[] {
  const manifest = attempt(
    () => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as Manifest | null,
  );
  const entries = manifest?.pipewire?.[section];
  if (typeof entries !== 'object' || !entries || Array.isArray(entries)) return [];
  const owner = typeof manifest.name === 'string' ? manifest.name : root;
  return Object.entries(entries)
    .filter((entry): entry is [string, string] => typeof entry[1] === 'string')
    .map(([name, path]) => ({ name, package: owner, url: pathToFileURL(join(root, path)) }));
}

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
