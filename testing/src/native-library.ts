import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from './debian-root.js';

/** The library of a file in `native`, compiled into the cache on first use. */
export function nativeLibrary(name: string): string {
  const source = join(import.meta.dirname, `../native/${name}.c`);
  const hash = createHash('sha256').update(readFileSync(source)).digest('hex').slice(0, 8);
  const path = join(CACHE, `${name}-${hash}.so`);
  if (!existsSync(path)) {
    mkdirSync(CACHE, { recursive: true });
    const partial = `${path}.${process.pid}`;
    execFileSync('cc', ['-O2', '-Wall', '-Werror', '-shared', '-fPIC', source, '-o', partial]);
    renameSync(partial, path);
  }
  return path;
}

/** Lets a program that draws with SDL run without a display. */
export const headlessSdl = (): NodeJS.ProcessEnv => ({
  SDL_VIDEODRIVER: 'dummy',
  SDL_RENDER_DRIVER: 'software',
  SDL_NO_SIGNAL_HANDLERS: '1',
  LD_PRELOAD: nativeLibrary('sdl-texture-limit'),
});
