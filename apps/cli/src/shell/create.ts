// The commands that make objects in the daemon.
import type { Proxies } from '@pipewire-ts/client';
import { portPairs } from '../graph/lookup.js';
import { makeLink } from '../graph/make-link.js';
import { parseProps } from '../props.js';
import type { Workspace } from './workspace.js';

function keep(workspace: Workspace, proxy: Proxies['Node' | 'Device' | 'Link']): void {
  const id = workspace.add({ kind: 'proxy', label: String(proxy.id) });
  (proxy as Proxies['Node']).on('close', () => workspace.variables.delete(id));
}

export async function createObject(
  workspace: Workspace,
  type: 'Node' | 'Device',
  [factory, props]: string[],
): Promise<void> {
  keep(
    workspace,
    await workspace.core.createObject(factory, type, parseProps('The properties', props)),
  );
}

const END_KEYS = ['link.output.node', 'link.output.port', 'link.input.node', 'link.input.port'];

export async function createLink(workspace: Workspace, words: string[]): Promise<void> {
  const [from, output, to, input, json] = words;
  const props = parseProps('The properties', json);
  let ends = [[from, output, to, input]];
  if (output === '*' && input === '*') {
    const pairs = portPairs(
      workspace.globals(),
      workspace.find(from, 'Node'),
      workspace.find(to, 'Node'),
    );
    ends = pairs.map(([source, sink]) => ['-', String(source.id), '-', String(sink.id)]);
  }
  for (const end of ends) {
    const given = END_KEYS.map((key, at) => [key, end[at]] as const).filter(
      ([, word]) => word !== '-',
    );
    keep(workspace, await makeLink(workspace.core, { ...props, ...Object.fromEntries(given) }));
  }
}
