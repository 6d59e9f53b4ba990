import { mkdirSync, symlinkSync } from 'node:fs';
import { Child } from '@pipewire-ts/testing';
import { build } from 'esbuild';
import { scratch } from './tools.js';

/** Bundles a program as docs/installing.md does, in a folder that has no packages. */
export async function bundle(contents) {
  const folder = scratch('app');
  await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    outdir: `${folder}/js`,
    outExtension: { '.js': '.mjs' },
    logLevel: 'error',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    banner: {
      js: `const require = process.getBuiltinModule('module').createRequire(import.meta.url);`,
    },
  });
  return {
    run: (...args) => new Child(process.execPath, [`${folder}/js/stdin.mjs`, ...args]).output(),
    install(...packages) {
      mkdirSync(`${folder}/node_modules`);
      for (const name of packages)
        symlinkSync(
          `${import.meta.dirname}/../../../node_modules/${name}`,
          `${folder}/node_modules/${name}`,
        );
    },
  };
}
