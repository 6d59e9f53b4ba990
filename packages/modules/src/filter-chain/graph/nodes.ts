import type { Filter, FilterPort } from '@pipewire-ts/native-core';
import type { FilterMaker, NodeContext, NodeType } from '../node-type.js';
import { listed, type Place } from '../place.js';

const MAX_NODES = 4096;
const NODE_KEYS = ['type', 'name', 'plugin', 'label', 'config', 'control'];
const TYPES_OF_STOCK_ALONE = ['ffmpeg', 'onnx'];

/** One entry of `nodes`. */
export interface GraphNode {
  /** Empty if the node has none. */
  name: string;
  place: Place;
  ports: readonly FilterPort[];
  /** One for each copy of the graph. */
  filters: Filter[];
  /** The values that the configuration gives to controls, by the index of the port. */
  values: Map<number, number>;
  /** The output that is linked to each input, by the index of the port. */
  links: Map<number, NodePort>;
}

/** A port of a node. `index` counts all of the node's `ports`. */
export interface NodePort {
  node: GraphNode;
  index: number;
}

export type PortRole = `${FilterPort['kind']} ${FilterPort['direction']}`;

export const portsOf = (node: GraphNode, role: PortRole): NodePort[] =>
  node.ports.flatMap(({ kind, direction }, index) =>
    `${kind} ${direction}` === role ? [{ node, index }] : [],
  );

export const nameOf = ({ node, index }: NodePort): string =>
  (node.name && `${node.name}:`) + node.ports[index].name;

/** The nodes of a graph. Whoever makes the list closes it, to free the filters. */
export class NodeList {
  readonly all: GraphNode[] = [];
  readonly #byName = new Map<string, GraphNode>();
  readonly #filters: Filter[] = [];
  /** These hold on to the files that they have read, so the nodes, which live on, must not have them. */
  readonly #makers = new Map<GraphNode, FilterMaker>();

  get first(): GraphNode {
    return this.all[0];
  }

  get last(): GraphNode {
    return this.all[this.all.length - 1];
  }

  /** Reads `nodes`, and makes the first filter of each, as only a filter knows its ports. */
  async read(list: Place, types: Record<string, NodeType>, context: NodeContext): Promise<void> {
    const items = list.items();
    if (items.length === 0) throw list.expected('a list of at least one node');
    if (items.length > MAX_NODES)
      throw list.error(`A graph has at most ${MAX_NODES} nodes, but this has ${items.length}.`);
    for (const item of items) {
      if (!item.given) throw item.expected('an object');
      const name = item.at('name').text('');
      const place = item.named(name);
      place.warnOfOtherKeys(NODE_KEYS, context.warn);
      const type = typeOf(place.at('type'), types);
      const make = await place.blame(() => type(place, context));
      const [values, links] = [new Map<number, number>(), new Map<number, NodePort>()];
      const node: GraphNode = { name, place, ports: [], filters: [], values, links };
      this.#makers.set(node, make);
      node.ports = (await this.addFilter(node)).ports;
      this.#readControls(node, context.warn);
      this.all.push(node);
      const namesake = this.#byName.get(name);
      if (!namesake) this.#byName.set(name, node);
      else if (name !== '')
        context.warn(place.error(`The name is taken, and means ${namesake.place.path}.`));
    }
  }

  async addFilter(node: GraphNode): Promise<Filter> {
    const filter = await node.place.blame(this.#makers.get(node)!);
    this.#filters.push(filter);
    node.filters.push(filter);
    return filter;
  }

  /**
   * The port that `node:port` names, or `port` of `home`. A number counts the ports of that role.
   * A colon belongs to the port's name if no node has the name before it.
   */
  find(name: string, home: GraphNode, role: PortRole): NodePort | undefined {
    const [node, port] = this.#split(name, home);
    const position = /^(\d+|0x[\da-f]+)$/i.test(port) ? Number(port) : -1;
    return portsOf(node, role).find(
      ({ index }, count) => count === position || node.ports[index].name === port,
    );
  }

  /** As `find`, for a port that must exist. */
  get(place: Place, home: GraphNode, role: PortRole, name = place.text()): NodePort {
    const found = this.find(name, home, role);
    if (found) return found;
    const [node, port] = this.#split(name, home);
    const known = listed(portsOf(node, role).map(({ index }) => node.ports[index].name));
    const title = node.name ? `The node "${node.name}"` : `The node ${node.place.path}`;
    let problem = `${title} has no ${role} "${port}". Its ${role}s are ${known}.`;
    if (port === name && name.includes(':')) {
      const names = listed([...this.#byName.keys()].filter(Boolean));
      problem = `No node is named "${name.split(':')[0]}". The nodes are ${names}. ${problem}`;
    }
    throw place.error(problem, 'ERR_NOT_FOUND');
  }

  close(): void {
    for (const filter of this.#filters) filter.close();
    this.#makers.clear();
  }

  #split(name: string, home: GraphNode): [GraphNode, string] {
    const colon = name.indexOf(':');
    const node = colon < 0 ? undefined : this.#byName.get(name.slice(0, colon));
    return node ? [node, name.slice(colon + 1)] : [home, name];
  }

  // As in stock, a key may also name a control of an earlier node.
  #readControls(home: GraphNode, warn: NodeContext['warn']): void {
    for (const [name, value] of home.place.at('control').entries()) {
      const { node, index } = this.get(value, home, 'control input', name);
      if (!isIgnoredByStock(value.value)) node.values.set(index, value.number());
      else warn(value.error('The value is ignored, as a control takes a number without quotes.'));
    }
  }
}

/** A flag or a quoted number. The parser also leaves a number such as 007 as text, which counts. */
const isIgnoredByStock = (value: unknown): boolean =>
  typeof value === 'boolean' ||
  (typeof value === 'string' && Number.isFinite(Number(value)) && !/^[+-]?0\d/.test(value));

function typeOf(type: Place, types: Record<string, NodeType>): NodeType {
  const name = type.text('');
  if (Object.hasOwn(types, name) || !TYPES_OF_STOCK_ALONE.includes(name))
    return type.choose('type', types);
  throw type.error(
    `PipeWire's own filter-chain has nodes of the type ${name}, but this one does not. ` +
      `The types are ${listed(Object.keys(types))}.`,
    'ERR_UNSUPPORTED',
  );
}
