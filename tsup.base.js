import { defineConfig } from 'tsup';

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

/** A program: nothing imports its types. */
export const application = (entry) => defineConfig({ ...shared, entry });
