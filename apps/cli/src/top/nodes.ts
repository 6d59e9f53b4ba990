import {
  decodeParam,
  type Core,
  type Global,
  type NodeProxy,
  type Param,
} from '@pipewire-ts/client';
import type { Block, Cycle } from '../cycles.js';

/** A node, with the last cycle that it took part in. */
export interface Row {
  proxy: NodeProxy;
  format?: Param<'Format'>;
  cycle?: Cycle;
  block?: Block;
  /** The count of errors when they were last cleared. */
  cleared: number;
}

/** Old daemons count errors only for a driver as a whole. */
export const errorsOf = ({ block, cycle }: Row): number => block?.xruns ?? cycle?.info?.xruns ?? 0;

/** Follows the nodes of a graph, and their timing. */
export class Nodes {
  readonly #rows = new Map<number, Row>();

  static async watch(core: Core): Promise<Nodes> {
    const nodes = new Nodes();
    // A node can go at any moment, and a lost daemon is reported elsewhere.
    const add = (global: Global): Promise<void> => nodes.#add(core, global).catch(() => {});
    core.registry.on('add', (global) => void add(global));
    await Promise.all([...core.registry.globals.values()].map(add));
    return nodes;
  }

  record(cycle: Cycle): void {
    for (const block of [...(cycle.followerBlock ?? []), cycle.driverBlock]) {
      const row = this.#rows.get(block?.id ?? -1);
      if (row) Object.assign(row, { cycle, block });
    }
  }

  clearErrors(): void {
    for (const row of this.#rows.values()) row.cleared = errorsOf(row);
  }

  /** Each node that follows no other, with those that were in its latest cycle. */
  groups(): Map<Row, Row[]> {
    const rows = [...this.#rows.values()];
    const groups = new Map(rows.map((row): [Row, Row[]] => [row, []]));
    for (const row of rows) {
      const driver = this.#rows.get(row.cycle?.driverBlock?.id ?? -1);
      if (!driver || driver === row || driver.cycle !== row.cycle) continue;
      groups.get(driver)!.push(row);
      groups.delete(row);
    }
    return groups;
  }

  async #add(core: Core, { id, type }: Global): Promise<void> {
    if (type !== 'Node') return;
    const proxy = await core.registry.bind(id, type);
    const row: Row = { proxy, cleared: 0 };
    this.#rows.set(id, row);
    proxy.on('close', () => this.#rows.delete(id));
    proxy.on('param', ({ pod }) => {
      try {
        row.format = decodeParam('Format', pod);
      } catch {
        // A node can publish anything as its format.
        row.format = undefined;
      }
    });
    await proxy.subscribeParams(['Format']);
  }
}
