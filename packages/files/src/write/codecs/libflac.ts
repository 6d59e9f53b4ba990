import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import type * as Flac from 'libflacjs/dist/index.js';
import { installedFile } from '../../codecs/installed.js';

export type Libflac = typeof Flac;

let loading: Promise<Libflac> | undefined;

/**
 * Loads the WebAssembly build of libflacjs. Its script would `fetch` the path of its own binary, which
 * Node refuses, so the script runs here with no `fetch` in sight, and reads the file. The package's
 * JavaScript build is no way out: it holds the thread ten times as long.
 */
async function load(filename: string): Promise<Libflac> {
  const module = { exports: {} as Libflac, require: createRequire(filename) };
  const scope = { module, __dirname: dirname(filename), fetch: undefined };
  const script = compileFunction(await readFile(filename, 'utf8'), Object.keys(scope), {
    filename,
  });
  Reflect.apply(script, undefined, Object.values(scope));
  const flac = module.exports;
  if (!flac.isReady()) await new Promise((resolve) => flac.on('ready', resolve));
  return flac;
}

export const loadLibflac = (): Promise<Libflac> =>
  (loading ??= load(installedFile('Writing FLAC', 'libflacjs', 'dist/libflac.wasm.js')));
