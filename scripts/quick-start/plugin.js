// Lays a package out so that a first audio stream loads one file of it, the package's start file.
// docs/architecture.md says why.
import { readFileSync } from 'node:fs';
import { mergeChunk } from './merge-chunk.js';
import { deferExports, preferStartFiles, takeBuiltinsDirectly } from './rewrite-source.js';
import { sourceOf, START_FILES, startFilesOf, survey } from './start-files.js';

/**
 * An esbuild plugin. `deferred.onFirstUse` names functions of src/index.ts whose code loads when
 * called. So does `deferred.sharingArgs`, for those that hand arguments to the user's code as they are.
 */
export const quickStart = (deferred) => ({
  name: 'quick-start',
  async setup(builder) {
    const { name, dependencies = {} } = JSON.parse(readFileSync('package.json', 'utf8'));
    const { entry = 'index', below } = START_FILES[name.split('/')[1]] ?? {};
    const helper = name.endsWith('/client') ? './first-use.js' : '@pipewire-ts/client/internal';
    const read = (path) => {
      const source = readFileSync(path, 'utf8');
      const defers = deferred && path === sourceOf('.', 'index');
      return defers ? deferExports(source, deferred, helper) : source;
    };
    const startFiles = await startFilesOf(dependencies);
    const { modules, names } = await survey('.', entry, read);

    // esbuild makes a chunk for each set of entries that share code. So all share the whole start.
    for (const other of ['index', 'internal'])
      if (other !== entry) modules.delete(sourceOf('.', other));
    builder.onResolve({ filter: /^#start$/ }, () => ({
      path: sourceOf('.', entry),
      sideEffects: true,
    }));
    // The import counts for the chunks even where esbuild says that it ignores it.
    builder.initialOptions.logOverride = { 'ignored-bare-import': 'silent' };
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = takeBuiltinsDirectly(preferStartFiles(read(path), startFiles));
      return { contents: modules.has(path) ? source : `${source}import '#start';\n`, loader: 'ts' };
    });
    // A public entry stays a stub, as it must not show the chunk's other names.
    builder.onEnd(({ errors, outputFiles }) => {
      if (entry === 'index' || errors.length > 0) return;
      mergeChunk(outputFiles, `${entry}.js`, names, startFiles.get(below));
    });
  },
});
