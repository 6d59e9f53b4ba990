import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: import.meta.dirname,
    server: { deps: { external: [/\/dist\//] } },
    fileParallelism: false,
    // An install from git compiles everything.
    testTimeout: 900_000,
    hookTimeout: 300_000,
  },
});
