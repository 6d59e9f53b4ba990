import { defineConfig } from 'tsup';
import { quickStart } from './scripts/quick-start/plugin.js';

const shared = {
  format: 'esm',
  target: 'node20',
  clean: true,
  sourcemap: true,
  removeNodeProtocol: false,
  external: [/^@pipewire-ts\//],
};

/** A published package: modules with type declarations. */
export const library = (entry) => defineConfig({ ...shared, entry, dts: true });

/** A library that a first stream loads. `deferred` names functions whose code loads when called. */
export const quickLibrary = (entry, deferred) =>
  defineConfig({
    ...shared,
    entry,
    // No source imports a start file, so it needs no declarations of its own.
    dts: { entry: entry.filter((path) => path !== 'src/start.ts') },
    esbuildPlugins: [quickStart(deferred)],
  });

/** A program: nothing imports its types. */
export const application = (entry) => defineConfig({ ...shared, entry });
