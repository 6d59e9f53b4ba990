import type { Core } from '../core.js';
import type { Global } from '../registry.js';
import type { MetadataProxy } from '../proxies/metadata.js';
import { GraphDevice } from './device.js';
import type { Graph } from './graph.js';
import { GraphClient, GraphLink, GraphPort } from './members.js';
import { GraphNode } from './node.js';

/** A member of a graph. Test `type` to tell them apart. */
export type GraphObject = GraphNode | GraphPort | GraphLink | GraphDevice | GraphClient;

export interface TrackerListener {
  changed(event: 'add' | 'change' | 'remove', object: GraphObject): void;
  defaultsFound(metadata: MetadataProxy): void;
}

const CLASSES = {
  Node: GraphNode,
  Port: GraphPort,
  Link: GraphLink,
  Device: GraphDevice,
  Client: GraphClient,
};

/** Binds globals as they appear, and reports each once it is complete, in the daemon's order. */
export class Tracker {
  readonly #objects = new Map<Global, GraphObject>();
  readonly #proxies = new Set<{ close(): void }>();
  #reports = Promise.resolve();
  #closed = false;

  constructor(
    private readonly core: Core,
    private readonly graph: Graph,
    private readonly listener: TrackerListener,
  ) {
    core.registry.on('add', this.#add).on('remove', this.#remove);
    core.registry.globals.forEach(this.#add);
  }

  /** Resolves once all that the daemon has said so far is reported. */
  get settled(): Promise<void> {
    return this.#reports;
  }

  close(): void {
    this.#closed = true;
    this.core.registry.off('add', this.#add).off('remove', this.#remove);
    for (const proxy of this.#proxies) proxy.close();
    for (const global of this.#objects.keys()) this.#remove(global);
  }

  readonly #add = (global: Global): void => {
    const isDefaults = global.type === 'Metadata' && global.props['metadata.name'] === 'default';
    if (!isDefaults && !Object.hasOwn(CLASSES, global.type)) return;
    this.#report(this.#load(global), (loaded) => {
      if (this.#closed || this.core.registry.globals.get(global.id) !== global) return;
      if (!('proxy' in loaded)) return this.listener.defaultsFound(loaded);
      this.#objects.set(global, loaded);
      this.listener.changed('add', loaded);
    });
  };

  readonly #remove = (global: Global): void => {
    const object = this.#objects.get(global);
    if (!object) return;
    this.#objects.delete(global);
    object.proxy.close();
    this.listener.changed('remove', object);
  };

  async #load(global: Global): Promise<GraphObject | MetadataProxy> {
    // The types differ, but for what is used here they are all like a Node.
    const proxy = await this.core.registry.bind(global.id, global.type as 'Node');
    this.#proxies.add(proxy.on('close', () => this.#proxies.delete(proxy)));
    if (this.#closed) proxy.close();
    if (global.type === 'Metadata') return proxy as unknown as MetadataProxy;
    const object = new CLASSES[global.type as 'Node'](this.graph, proxy);
    proxy.on('info', () =>
      this.#report(Promise.resolve(object.refresh?.()), () => {
        if (this.#objects.has(global)) this.listener.changed('change', object);
      }),
    );
    await object.refresh?.();
    return object;
  }

  /** Work fails when its object goes first, which is normal and leaves nothing to report. */
  #report<Result>(work: Promise<Result>, report: (result: Result) => void): void {
    const outcome = work.then(
      (result) => () => report(result),
      () => () => {},
    );
    this.#reports = this.#reports.then(async () => (await outcome)());
  }
}
