// The `pipewire.access` of a new client, which decides whether it has to wait for permissions.
import { closeSync, constants, existsSync, openSync, readSync, statSync } from 'node:fs';
import type { Props } from '@pipewire-ts/protocol';

export const ACCESS = 'pipewire.access';
/** By this a client asks for less, as pipewire-pulse does for the programs that it serves. */
export const ASKED_ACCESS = 'pipewire.client.access';
const MAX_INFO_BYTES = 1 << 16;

export const isUnrestricted = (access: string | undefined): boolean => access === 'unrestricted';

/** What a client has asked for, if that is less than it has. */
export function loweredAccess(given: string, asked: string | undefined): string | undefined {
  const lowers = asked !== undefined && ![given, 'unrestricted', 'allowed'].includes(asked);
  return lowers && ['unrestricted', 'default'].includes(given) ? asked.slice(0, 256) : undefined;
}

/** The properties that mark a process in a Flatpak, which has this file at its root. */
export function flatpakProps(pid: number): Props | undefined {
  const text = Buffer.alloc(MAX_INFO_BYTES);
  let fd: number | undefined;
  try {
    // A process outside the server's pid namespace has the pid 0, and a sandbox is never there.
    if (pid === 0 || sharesRoot(pid)) return undefined;
    const flags = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY;
    fd = openSync(`/proc/${pid}/root/.flatpak-info`, flags | constants.O_NOFOLLOW);
    readSync(fd, text);
  } catch (error) {
    // The root of another user's process cannot be read. Any other failure counts as a sandbox.
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EACCES' || (code === 'ENOENT' && hasRoot(pid))) return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  const name = /^\[Application\]$[^[]*?^name=([\w.-]{1,255})$/m.exec(text.toString())?.[1];
  return { 'pipewire.sec.flatpak': 'true', ...(name && { 'pipewire.access.portal.app_id': name }) };
}

/** A server that is in a Flatpak itself serves the programs beside it as any other does. */
function sharesRoot(pid: number): boolean {
  const [theirs, ours] = [`/proc/${pid}/root/`, '/'].map((path) => statSync(path));
  return theirs.dev === ours.dev && theirs.ino === ours.ino;
}

/** False for a process that has handed its connection on and ended, to hide where it ran. */
function hasRoot(pid: number): boolean {
  return existsSync(`/proc/${pid}/root`) || !existsSync('/proc/self');
}
