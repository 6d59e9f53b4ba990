import { fstatSync } from 'node:fs';
import { join } from 'node:path';
import { connectUnix } from '@pipewire-ts/native-core/internal';
import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson, PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from './errors.js';

function socketNames(remote: string | undefined, props: Props): string[] {
  const wanted = remote ?? (process.env.PIPEWIRE_REMOTE || props['remote.name'] || 'pipewire-0');
  if (typeof wanted !== 'string' || !/^[^\0]+$/.test(wanted))
    throw invalidArgument('remote', "a socket's name or path", wanted);
  const names = wanted.startsWith('[') ? (parseSpaJson(wanted) as unknown[]).map(String) : [wanted];
  if (props['remote.intention'] !== 'manager') return names;
  return names.flatMap((name) => (name.endsWith('-manager') ? [name] : [`${name}-manager`, name]));
}

function socketPaths(name: string): string[] {
  if (/^[/@]/.test(name)) return [name];
  const { PIPEWIRE_RUNTIME_DIR, XDG_RUNTIME_DIR, USERPROFILE } = process.env;
  const folder = PIPEWIRE_RUNTIME_DIR ?? XDG_RUNTIME_DIR ?? USERPROFILE;
  return [...(folder ? [join(folder, name)] : []), join('/run/pipewire', name)];
}

/** Connects to the first socket that accepts. */
export function dial(remote: string | undefined, props: Props): { fd: number; address: string } {
  const failures: string[] = [];
  for (const path of socketNames(remote, props).flatMap(socketPaths)) {
    try {
      return { fd: connectUnix(path), address: path };
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (syscall !== 'connect') throw error;
      failures.push(`${path} (${code})`);
    }
  }
  throw new PipeWireError(
    'ERR_NO_DAEMON',
    `No PipeWire daemon accepts connections. Tried ${failures.join(', ')}. Start PipeWire, or name its socket in PIPEWIRE_REMOTE.`,
  );
}

export function adopt(fd: number): { fd: number; address: string } {
  try {
    if (fstatSync(fd).isSocket()) return { fd, address: `fd ${fd}` };
  } catch {
    // Reported below, like any other fd that is no socket.
  }
  throw invalidArgument('fd', 'an open socket', fd);
}
