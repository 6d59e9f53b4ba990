import type { Core, Global } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** What a stream can be linked to. */
export interface TargetKind {
  /** As in "There is no playback target". */
  name: string;
  /** Tested against a node's `media.class`. */
  classes: RegExp;
}

export function candidatesFor(core: Core, kind: TargetKind): Global[] {
  return [...core.registry.globals.values()].filter(
    ({ type, props }) => type === 'Node' && kind.classes.test(props['media.class'] ?? ''),
  );
}

export function checkTarget(target: unknown): void {
  if (typeof target !== 'string' && typeof target !== 'number')
    throw invalidArgument('target', "a node's name, serial or id", target);
}

export function isNamed({ id, props }: Global, target: string | number): boolean {
  return [id, props['node.name'], props['object.serial']].includes(target);
}

export function noSuchTarget(kind: string, target: string | number, names: string[]): Error {
  const known = names.map((name) => JSON.stringify(name)).join(', ') || 'none';
  return new PipeWireError(
    'ERR_NOT_FOUND',
    `There is no ${kind} target ${JSON.stringify(target)}. There are: ${known}.`,
  );
}

/** Looks a target up. WirePlumber would quietly use the default device for a wrong one. */
export async function findTarget(
  core: Core,
  kind: TargetKind,
  target: string | number,
): Promise<Global> {
  checkTarget(target);
  // The node may be newer than our view of the registry.
  await core.sync();
  const candidates = candidatesFor(core, kind);
  const found = candidates.find((candidate) => isNamed(candidate, target));
  if (found) return found;
  throw noSuchTarget(
    kind.name,
    target,
    candidates.map(({ props }) => props['node.name']),
  );
}

/** The store in which a session manager keeps its defaults, if one is running. */
export function defaultMetadata(core: Core): Global | undefined {
  return [...core.registry.globals.values()].find(
    ({ type, props }) => type === 'Metadata' && props['metadata.name'] === 'default',
  );
}
