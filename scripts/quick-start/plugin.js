// Lays a package out so that a first audio stream loads one file of it, the package's start file.
// docs/architecture.md says why.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { mergeChunk } from './merge-chunk.js';
import { deferExports, preferStartFiles, takeBuiltinsDirectly } from './rewrite-source.js';

/** The entry that each start file is built from, and the subpath by which siblings import it. */
const START_FILES = {
  'spa-pod': { entry: 'internal', subpath: '/internal' },
  'native-core': { entry: 'internal', subpath: '/internal' },
  client: { entry: 'start', subpath: '/start/internal' },
  'spa-node': { entry: 'start', subpath: '/start/internal' },
  engine: { entry: 'start', subpath: '/start' },
};

const sourceOf = (folder, entry) => resolve(folder, `src/${entry}.ts`);

/** An `internal` entry that is a start file has the public names too. */
function readSource(path, folder, entry) {
  const source = readFileSync(path, 'utf8');
  const isWhole = entry === 'internal' && path === sourceOf(folder, entry);
  return isWhole ? `${source}export * from './index.js';\n` : source;
}

/** The names that an entry exports, and the modules that it imports statically. */
async function survey(folder, entry, read) {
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

/** A start file is internal, so only a sibling that is pinned to an exact version counts. */
async function startFilesOf(dependencies) {
  const found = new Map();
  for (const [name, { entry, subpath }] of Object.entries(START_FILES)) {
    const [sibling, folder] = [`@pipewire-ts/${name}`, join('..', name)];
    if (!/^\d/.test(dependencies[sibling] ?? '')) continue;
    const { names } = await survey(folder, entry, (path) => readSource(path, folder, entry));
    found.set(sibling, { names, specifier: sibling + subpath });
  }
  return found;
}

/** An esbuild plugin. `onFirstUse` names functions of src/index.ts whose code loads when called. */
export const quickStart = ({ onFirstUse } = {}) => ({
  name: 'quick-start',
  async setup(builder) {
    const { name, dependencies = {} } = JSON.parse(readFileSync('package.json', 'utf8'));
    const { entry = 'index' } = START_FILES[name.split('/')[1]] ?? {};
    const helper = name.endsWith('/client') ? './first-use.js' : '@pipewire-ts/client/internal';
    const read = (path) => {
      const source = readSource(path, '.', entry);
      const defers = onFirstUse && path === sourceOf('.', 'index');
      return defers ? deferExports(source, onFirstUse, helper) : source;
    };
    const startFiles = await startFilesOf(dependencies);
    const { modules } = await survey('.', entry, read);

    // esbuild makes a chunk for each set of entries that share code. So all share the whole start.
    builder.onResolve({ filter: /^#start$/ }, () => ({
      path: sourceOf('.', entry),
      sideEffects: true,
    }));
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = takeBuiltinsDirectly(preferStartFiles(read(path), startFiles));
      const isOutside =
        !modules.has(path) || (entry !== 'index' && path === sourceOf('.', 'index'));
      return { contents: isOutside ? `${source}import '#start';\n` : source, loader: 'ts' };
    });
    // A public entry stays a stub, as it must not show the chunk's other names.
    builder.onEnd(({ errors, outputFiles }) => {
      if (entry !== 'index' && errors.length === 0) mergeChunk(outputFiles, `${entry}.js`);
    });
  },
});
