import type { Global } from '@pipewire-ts/client';

/** What pw-link calls a port: its name, its path and its alias. */
export function portNames(node: Global, { id, props }: Global): [string, string, string] {
  return [
    `${node.props['node.name'] ?? `node.id.${node.id}`}:${props['port.name'] ?? `port.id.${id}`}`,
    props['object.path'] ?? `port.path.${id}`,
    props['port.alias'] ?? `port_alias.${id}`,
  ];
}

export const endsOf = ({ props }: Global): [output: number, input: number] => [
  Number(props['link.output.port']),
  Number(props['link.input.port']),
];
