import { invalidArgument } from './errors.js';

/** What a client may do with an object. `link` exists since PipeWire 0.3.77. */
export type Permission = 'read' | 'write' | 'execute' | 'metadata' | 'link';

const BITS: Record<Permission, number> = {
  read: 0o400,
  write: 0o200,
  execute: 0o100,
  metadata: 0o10,
  link: 0o20,
};

export function permissionsFromMask(mask: number): Permission[] {
  return (Object.keys(BITS) as Permission[]).filter((name) => mask & BITS[name]);
}

export function permissionsToMask(permissions: readonly Permission[]): number {
  if (!permissions?.every?.((name) => Object.hasOwn(BITS, name))) {
    throw invalidArgument('permissions', `a list of ${Object.keys(BITS).join(', ')}`, permissions);
  }
  return permissions.reduce((mask, name) => mask | BITS[name], 0);
}
