import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { findAddon } from './find-addon.js';

let loaded: unknown;

/**
 * The addon, loaded on first use so that importing a package is safe on any platform.
 * Each wrapper names the part of the addon that it uses.
 * @throws `ERR_UNSUPPORTED_PLATFORM` with the remedy, whatever keeps the addon from loading.
 */
export function addon<Bindings>(): Bindings {
  return (loaded ??= load()) as Bindings;
}

function load(): unknown {
  if (process.platform !== 'linux')
    throw unsupported('PipeWire runs only on Linux: check process.platform before using it.');
  // Bun would abort at the first call.
  if (process.versions.bun)
    throw unsupported("Bun lacks libuv's uv_poll, which it needs. Use Node.js or Deno.");
  const root = orExplain(
    () => dirname(dirname(fileURLToPath(import.meta.url))),
    () =>
      'The bundler has dropped import.meta.url, by which the addon is found. Bundle as ES ' +
      'modules and copy the prebuilds, or keep the pipewire-ts packages out of the bundle.',
  );
  const file = orExplain(
    () => findAddon(root),
    () =>
      `It is looked for in ${root}/prebuilds, and comes built for x64 and arm64 with glibc 2.28 ` +
      'or later, and for x64 with musl. Elsewhere, install pipewire-ts from its git URL, which ' +
      'compiles it. In a checkout, run "npm run build"; for a bundled app, copy the prebuilds.',
  );
  return orExplain(
    () => {
      if (isCutShort(file)) throw new Error(`${file} is cut short`);
      const module = { exports: {} };
      process.dlopen(module, file);
      return module.exports;
    },
    ({ message }) =>
      `Loading failed: ${message.replace(/\.$/, '')}. If the file is damaged, install the package ` +
      'again. If the system is too old for it (before glibc 2.28), install pipewire-ts from its ' +
      'git URL, which compiles it.',
  );
}

/** The system's loader maps a partial library without a check, and the process dies of SIGBUS. */
function isCutShort(file: string): boolean {
  const fd = openSync(file, 'r');
  try {
    const header = Buffer.alloc(64);
    readSync(fd, header);
    if (header.toString('latin1', 0, 6) !== '\x7fELF\x02\x01') return false;
    // In a little-endian ELF of 64 bits, this is where the last part starts: the section table.
    return header.readBigUInt64LE(0x28) > fstatSync(fd).size;
  } finally {
    closeSync(fd);
  }
}

function orExplain<Result>(step: () => Result, remedy: (cause: Error) => string): Result {
  try {
    return step();
  } catch (cause) {
    throw unsupported(remedy(cause as Error), { cause });
  }
}

function unsupported(remedy: string, options?: ErrorOptions): PipeWireError {
  const message = `The pipewire-ts addon cannot be loaded on ${process.platform}-${process.arch}. ${remedy}`;
  return new PipeWireError('ERR_UNSUPPORTED_PLATFORM', message, options);
}
