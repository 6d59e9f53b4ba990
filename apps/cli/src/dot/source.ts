// The names, colours and order are those of pw-dot's output, which scripts may rely on.
import { escaped, label, type Fields } from './label.js';
import type { Drawable } from './objects.js';

export interface DrawingFlags {
  all?: boolean;
  smart?: boolean;
  detail?: boolean;
  lr?: boolean;
  90?: boolean;
}

type Owner = 'client' | 'factory' | 'module';
const MAKERS: Owner[] = ['client', 'factory'];

interface Look {
  color: string;
  fields: Fields;
  owners?: Owner[];
}

function lookOf(object: Drawable): Look {
  const { name, direction, props } = object;
  const media_class = props['media.class'];
  switch (object.type) {
    case 'Node':
      return {
        color: 'palegreen',
        fields: { name: props['node.name'], media_class },
        owners: MAKERS,
      };
    case 'Port':
      return {
        color: direction === 'input' ? 'lightslateblue' : 'lightcoral',
        fields: { name: props['port.name'], direction },
      };
    case 'Link':
      return {
        color: 'lightblue',
        fields: {
          output_node_id: object.outputNodeId,
          input_node_id: object.inputNodeId,
          output_port_id: object.outputPortId,
          input_port_id: object.inputPortId,
          state: object.state,
        },
      };
    case 'Client':
      return {
        color: 'tan1',
        fields: { name: props['application.name'], pid: props['application.process.id'] },
      };
    case 'Device':
      return {
        color: 'lightpink',
        fields: {
          name: props['device.name'],
          media_class,
          api: props['device.api'],
          path: props['object.path'],
        },
        owners: MAKERS,
      };
    case 'Factory':
      return {
        color: 'lightyellow',
        fields: { name, module_id: props['module.id'] },
        owners: ['module'],
      };
    case 'Module':
      return { color: 'lightgrey', fields: { name } };
  }
}

const vertex = ({ type, id }: Drawable): string => `${type.toLowerCase()}_${id}`;

/** Any client can set these properties, and only a number is safe in the name of a vertex. */
function ownersOf(object: Drawable): [Owner, string][] {
  return (lookOf(object).owners ?? [])
    .map((owner): [Owner, string] => [owner, object.props[`${owner}.id`] ?? ''])
    .filter(([, id]) => /^\d{1,10}$/.test(id));
}

function arrows(object: Drawable): string {
  const from = vertex(object);
  if (object.type === 'Link')
    return `port_${object.outputPortId} -> ${from} -> port_${object.inputPortId};\n`;
  return ownersOf(object)
    .map(([owner, id]) => `${from} -> ${owner}_${id} [style=dashed];\n`)
    .join('');
}

function box(object: Drawable, color: string, text: string): string {
  const name = vertex(object);
  const gap = object.type === 'Port' ? '' : '\n';
  return `${name} [shape=box style=filled fillcolor=${color}];${gap}${name} [${text}];\n`;
}

function groupBy(objects: Drawable[], type: string, key: string): Map<string, Drawable[]> {
  const groups = new Map<string, Drawable[]>();
  for (const object of objects) {
    const value = object.props[key];
    if (object.type !== type || value === undefined) continue;
    if (!groups.get(value)?.push(object)) groups.set(value, [object]);
  }
  return groups;
}

/** The graph in the DOT language. */
export function dotSource(objects: Drawable[], flags: DrawingFlags): string {
  const ports = groupBy(objects, 'Port', 'node.id');
  const factories = groupBy(objects, 'Factory', 'module.id');
  const linkGroups = groupBy(objects, 'Node', 'node.link-group');
  const linked = new Set(objects.flatMap((link) => [link.outputNodeId, link.inputNodeId]));

  const isShown = ({ type, id }: Drawable): boolean => {
    if (type === 'Node') return !flags.smart || linked.has(id);
    if (type === 'Port' || !flags.all) return type === 'Link';
    return type !== 'Module' || !flags.smart || factories.has(String(id));
  };

  const shape = (object: Drawable): string => {
    const { color, fields } = lookOf(object);
    const id = { [`${object.type.toLowerCase()}_id`]: object.id };
    const text = label({ ...id, ...fields }, flags.detail ? object.props : undefined);
    if (object.type !== 'Node') return box(object, color, text);
    const inside = (ports.get(String(object.id)) ?? []).map(shape);
    if (flags.all) {
      const owners = ownersOf(object).map(([owner, id]) => [`${owner}_id`, id]);
      inside.push(box(object, 'white', label(Object.fromEntries(owners) as Fields)));
    }
    return `subgraph cluster_${vertex(object)}{\nbgcolor=${color};\n${text}\n${inside.join('')}}\n`;
  };

  let source = 'digraph pipewire {\n';
  if (flags.lr) source += 'rankdir = "LR";\n';
  if (flags[90]) source += 'splines = ortho;\n';
  const drawnGroups = new Set<string>();
  for (const object of objects.filter(isShown)) {
    const group = object.type === 'Node' ? object.props['node.link-group'] : undefined;
    if (group === undefined) {
      source += shape(object);
      if (flags.all || object.type === 'Link') source += arrows(object);
    } else if (!drawnGroups.has(group)) {
      const members = linkGroups.get(group)!;
      source += `subgraph cluster_group_${drawnGroups.size}{\nbgcolor=lavender;\n`;
      source += `label="${escaped(group)}\\l"\n${members.map(shape).join('')}}\n`;
      if (flags.all) source += members.map(arrows).join('');
      drawnGroups.add(group);
    }
  }
  return `${source}}\n`;
}
