import type { Global } from '@pipewire-ts/client';
import picomatch from 'picomatch';
import { plain } from '../report.js';
import { fullType } from './text.js';

const NAME_KEYS: Partial<Record<string, string>> = {
  Client: 'application.name',
  Core: 'core.name',
  Device: 'device.name',
  Factory: 'factory.name',
  Metadata: 'metadata.name',
  Module: 'module.name',
  Node: 'node.name',
  Port: 'port.name',
};

export const nameOf = ({ type, props }: Global): string | undefined => props[NAME_KEYS[type] ?? ''];

/** A name can be given as it is, or as it was printed. */
export const isNamed = (name: string | undefined, word: string): boolean =>
  name !== undefined && (name === word || plain(name) === word);

/** Tests for a part of the type, the serial, or a shell pattern for the name or path. */
export function matcher(pattern: string): (global: Global) => boolean {
  const glob = picomatch(pattern || ' ', { bash: true, dot: true, nobrace: true, nonegate: true });
  return (global) =>
    fullType(global.type).includes(pattern) ||
    global.props['object.serial'] === pattern ||
    [nameOf(global), global.props['object.path']].some(
      (name) => isNamed(name, pattern) || glob(name ?? ''),
    );
}

/** Translates POSIX classes such as `[:digit:]`. */
export function extendedRegExp(pattern: string): RegExp {
  const classes: Partial<Record<string, string>> = picomatch.constants.POSIX_REGEX_SOURCE;
  return new RegExp(pattern.replace(/\[:(\w+):\]/g, (all, name: string) => classes[name] ?? all));
}

/** Two nodes' ports, paired by their numbers. */
export function portPairs(globals: Global[], from: Global, to: Global): [Global, Global][] {
  const portsOf = (node: Global, direction: string): Global[] =>
    globals
      .filter(({ type, props }) => type === 'Port' && props['port.direction'] === direction)
      .filter(({ props }) => props['node.id'] === String(node.id));
  const inputs = new Map(portsOf(to, 'in').map((port) => [port.props['port.id'], port]));
  const pairs = portsOf(from, 'out').flatMap((output): [Global, Global][] => {
    const input = inputs.get(output.props['port.id']);
    return input ? [[output, input]] : [];
  });
  if (pairs.length > 0) return pairs;
  throw new Error(`Node ${from.id} has no output for an input of node ${to.id}.`);
}
