import { invalidArgument } from '@pipewire-ts/client/internal';
import type { PluginState, PortState } from '@pipewire-ts/spa-node/internal';
import type { ChannelPosition, Direction } from '@pipewire-ts/spa-pod';

/**
 * The plugin's audio ports that a new stream takes as its channels: those that `names` lists, or all
 * that are free. `isTaken` says whether another stream has a port.
 */
export function choosePorts(
  plugin: PluginState,
  direction: Direction,
  names: readonly string[] | undefined,
  isTaken: (port: PortState) => boolean,
): PortState[] {
  const free = [...plugin.ports.values()].filter(
    (port) => port.direction === direction && port.details.kind === 'audio' && !isTaken(port),
  );
  const find = (name: unknown): PortState | undefined => free.find((port) => port.name === name);
  const ports = names === undefined ? free : Array.isArray(names) ? Array.from(names, find) : [];
  if (
    ports.length > 0 &&
    new Set(ports).size === ports.length &&
    ports.every((port) => port !== undefined)
  )
    return ports;
  const known = free.map(({ name }) => name).join(', ') || 'none';
  const expected = `a list of audio ${direction}s of ${plugin.name} that no stream has yet (${known})`;
  throw invalidArgument('ports', expected, names);
}

/** The ports' channels, if every port declares one. */
export function declaredPositions(ports: readonly PortState[]): ChannelPosition[] | undefined {
  const positions = ports.map(({ details }) =>
    details.kind === 'audio' ? details.channel : undefined,
  );
  return positions.every((position) => position !== undefined) ? positions : undefined;
}
