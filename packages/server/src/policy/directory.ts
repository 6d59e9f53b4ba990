import { namesOf } from '../objects/link-factory.js';
import type { Node } from '../objects/node.js';

/** Finds the nodes that a stream's target names, without a look at all the others. */
export class Directory {
  readonly #names = new Map<Node, string[]>();
  readonly #nodes = new Map<string, Set<Node>>();

  /** Takes in a node that has come, changed or gone. Returns its names of before and of now. */
  update(node: Node): string[] {
    const before = this.#names.get(node) ?? [];
    for (const name of before) {
      const nodes = this.#nodes.get(name);
      if (nodes?.delete(node) && nodes.size === 0) this.#nodes.delete(name);
    }
    this.#names.delete(node);
    if (node.destroyed) return before;
    const names = [`${node.id}`, `${node.serial}`, ...namesOf(node)];
    for (const name of names) this.#nodes.set(name, (this.#nodes.get(name) ?? new Set()).add(node));
    this.#names.set(node, names);
    return [...before, ...names];
  }

  /** The nodes with this id, serial, name or path, oldest first. */
  find(name: string): Node[] {
    return [...(this.#nodes.get(name) ?? [])].sort((a, b) => a.serial - b.serial);
  }
}
