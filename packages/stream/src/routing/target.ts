import type { Core, DefaultKind, Global } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { leaseGraph } from './shared-graph.js';

/** What a stream can be linked to. */
export interface TargetKind {
  /** As in "There is no playback target". */
  name: string;
  /** Tested against a node's `media.class`. */
  classes: RegExp;
  /** The default device that a stream gets if it names no target. */
  device?: DefaultKind;
}

export const isTrue = (prop: string | undefined): boolean => prop === 'true' || prop === '1';

export const isStream = ({ props }: Global): boolean =>
  /^Stream\//.test(props['media.class'] ?? '');

export const isSink = ({ props }: Global): boolean =>
  /^Audio\/Sink/.test(props['media.class'] ?? '');

export const quotedName = ({ props }: Pick<Global, 'props'>): string =>
  JSON.stringify(props['node.name'] ?? '');

export const globalsOf = (core: Core, wanted: string): Global[] =>
  [...core.registry.globals.values()].filter(({ type }) => type === wanted);

export function candidatesFor(core: Core, kind: TargetKind): Global[] {
  return globalsOf(core, 'Node').filter(({ props }) =>
    kind.classes.test(props['media.class'] ?? ''),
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

/**
 * A stream's target was there and has gone, as when the user ends a screen share or unplugs a
 * camera. The code is `ERR_NOT_FOUND`, as for a target that never was there.
 */
export class TargetGoneError extends PipeWireError {
  /** Always `'TargetGoneError'`. */
  override name = 'TargetGoneError';

  /** @internal */
  constructor(target: Global, hint = '') {
    super('ERR_NOT_FOUND', `The stream's target ${quotedName(target)} has gone.${hint}`);
  }
}

/** Where a sink and a source share a name, a capture means the source unless it wants a `monitor`. */
export function lookUpTarget(
  core: Core,
  kind: TargetKind,
  target: string | number,
  monitor = false,
): Global | undefined {
  const candidates = candidatesFor(core, kind);
  const named = candidates.filter((candidate) => isNamed(candidate, target));
  if (kind.device !== 'source') return named[0];
  const isMonitored = (node: Global): boolean =>
    isSink(node) && `${node.props['node.name']}.monitor` === target;
  return named.find((node) => isSink(node) === monitor) ?? named[0] ?? candidates.find(isMonitored);
}

/**
 * Looks a target up, or throws. For a wrong target, WirePlumber would quietly use the default
 * device.
 */
export async function findTarget(
  core: Core,
  kind: TargetKind,
  target: string | number,
  monitor?: boolean,
): Promise<Global> {
  checkTarget(target);
  // The node may be newer than our view of the registry.
  await core.sync();
  const found = lookUpTarget(core, kind, target, monitor);
  if (found) return found;
  throw noSuchTarget(
    kind.name,
    target,
    candidatesFor(core, kind).map(({ props }) => props['node.name']),
  );
}

/** The default device for a kind of stream, or with `monitor` the default sink. */
export async function findDefault(core: Core, kind: TargetKind, monitor = false): Promise<Global> {
  const device = monitor && kind.device === 'source' ? 'sink' : kind.device;
  const lease = leaseGraph(core);
  try {
    const graph = await lease.graph;
    await graph.sync();
    const found = core.registry.globals.get((device && graph.getDefault(device)?.id) ?? -1);
    if (found) return found;
    const message = `There is no default ${device ?? kind.name}, and fallback: false allows no other.`;
    throw new PipeWireError('ERR_NOT_FOUND', message);
  } finally {
    lease.release();
  }
}

/** Whether a global is the metadata in which a session manager keeps its defaults. */
export const isDefaultMetadata = ({ type, props }: Global): boolean =>
  type === 'Metadata' && props['metadata.name'] === 'default';

/** The session manager's metadata of defaults, or undefined if no session manager is running. */
export const defaultMetadata = (core: Core): Global | undefined =>
  [...core.registry.globals.values()].find(isDefaultMetadata);
