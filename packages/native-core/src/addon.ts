import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
// @ts-expect-error: it has no types. A bundler follows an import, but not createRequire.
import load from 'node-gyp-build';

let loaded: unknown;

/**
 * The addon, loaded on first use so that importing a package is safe on any platform.
 * Each wrapper names the part of it that it uses.
 */
export function addon<Bindings>(): Bindings {
  if (loaded === undefined) {
    if (process.platform !== 'linux')
      throw unsupported('PipeWire runs only on Linux: check process.platform before using it.');
    // Bun would abort at the first call.
    if (process.versions.bun)
      throw unsupported("Bun lacks libuv's uv_poll, which it needs. Use Node.js or Deno.");
    const root = dirname(dirname(fileURLToPath(import.meta.url)));
    try {
      loaded = (load as (root: string) => unknown)(root);
    } catch (cause) {
      throw unsupported(
        `It is looked for in ${root}/prebuilds, and comes built for x64 and arm64 with glibc 2.28 ` +
          'or later, and for x64 with musl. Elsewhere, install pipewire-ts from its git URL, which ' +
          'compiles it. In a checkout, run "npm run build"; for a bundled app, copy the prebuilds.',
        { cause },
      );
    }
  }
  return loaded as Bindings;
}

function unsupported(remedy: string, options?: ErrorOptions): Error {
  const message = `The pipewire-ts addon cannot be loaded on ${process.platform}-${process.arch}. ${remedy}`;
  return Object.assign(new Error(message, options), { code: 'ERR_UNSUPPORTED_PLATFORM' });
}
