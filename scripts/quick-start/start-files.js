// The start files, and the names that each offers.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

/**
 * The entry that each start file is built from, and the subpath by which siblings import it. Node
 * resolves each pair of importer and package anew, so a file also passes on the names of the file
 * `below` it. Higher files come first.
 */
export const START_FILES = {
  client: { entry: 'start', subpath: '/start/internal', below: 'native-core' },
  engine: { entry: 'start', subpath: '/start', below: 'spa-node' },
  'spa-node': { entry: 'start', subpath: '/start/internal', below: 'native-core' },
  dbus: { entry: 'internal', subpath: '/internal' },
  'native-core': { entry: 'internal', subpath: '/internal', below: 'spa-pod' },
  'spa-pod': { entry: 'start', subpath: '/start/internal' },
};

/** These search for packages from their own file, so they are taken from the importer's own dependency. */
const NOT_PASSED_ON = ['listEntries', 'resolveEntry'];

export const sourceOf = (folder, entry) => resolve(folder, `src/${entry}.ts`);

/** The names that an entry exports, and the modules that it imports statically. */
export async function survey(folder, entry, read = (path) => readFileSync(path, 'utf8')) {
  const setup = (builder) => {
    builder.onResolve({ filter: /^\./ }, ({ kind }) =>
      kind === 'dynamic-import' ? { external: true } : undefined,
    );
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => ({ contents: read(path), loader: 'ts' }));
  };
  const { metafile } = await build({
    entryPoints: [sourceOf(folder, entry)],
    absWorkingDir: resolve(folder),
    ...{ bundle: true, format: 'esm', write: false, metafile: true, logLevel: 'error' },
    external: ['@pipewire-ts/*', 'node:*'],
    plugins: [{ name: 'survey', setup }],
  });
  return {
    names: Object.values(metafile.outputs)[0].exports,
    modules: new Set(Object.keys(metafile.inputs).map((path) => resolve(folder, path))),
  };
}

/**
 * The start files that a package may import, by their package's folder. Each has a map from every
 * name that it offers to the specifiers that it stands in for. They are internal, so only exact versions count.
 */
export async function startFilesOf(dependencies) {
  const isPinned = (name) => /^\d/.test(dependencies[`@pipewire-ts/${name}`] ?? '');
  const files = new Map();
  for (const [name, { entry, subpath, below }] of Object.entries(START_FILES).reverse()) {
    if (!isPinned(name)) continue;
    const folder = join('..', name);
    const { names } = await survey(folder, entry);
    const origins = new Map(files.get(below)?.origins);
    for (const local of NOT_PASSED_ON) origins.delete(local);
    // native-core has public and internal functions of the same name.
    const replaced = entry === 'internal' ? ['/internal'] : ['', '/internal'];
    const specifiers = replaced.map((suffix) => `@pipewire-ts/${name}${suffix}`);
    for (const own of names) origins.set(own, specifiers);
    files.set(name, { origins, specifier: `@pipewire-ts/${name}${subpath}` });
  }
  return new Map([...files].reverse());
}
