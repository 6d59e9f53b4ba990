import { EventEmitter } from 'node:events';
import type { AudioStream, LoadedModule, ModuleEvents } from '@pipewire-ts/stream';
import { graphPlace } from './graph/given.js';
import type { FilterGraph } from './graph/types.js';
import type { LiveChain } from './live.js';
import { Place } from './place.js';

/** A running filter-chain, from `openFilterChain`. It ends as any module does. */
export class FilterChain extends EventEmitter<ModuleEvents> implements LoadedModule {
  /** The name of the module. */
  readonly name = 'filter-chain';
  /** The stream that records. A graph without inputs has none. */
  readonly capture?: AudioStream;
  /** The stream that plays. A graph without outputs has none. */
  readonly playback?: AudioStream;
  readonly #module: LoadedModule;
  readonly #live: LiveChain;

  /** @internal */
  constructor(module: LoadedModule, live: LiveChain) {
    super();
    [this.#module, this.#live] = [module, live];
    ({ capture: this.capture, playback: this.playback } = live.streams);
    module.on('error', (error) => this.listenerCount('error') > 0 && this.emit('error', error));
    module.on('close', () => this.emit('close'));
  }

  /** Whether the chain has ended. */
  get closed(): boolean {
    return this.#module.closed;
  }

  /** The seconds by which the graph's outputs are late. */
  get latency(): number {
    const { latency, rate } = this.#live.graph.network;
    return latency / rate;
  }

  /** The present value of each control by `node:Port`, including outputs such as a meter's. */
  getControls(): Record<string, number> {
    return this.#live.graph.getControls();
  }

  /**
   * Lets controls glide to new values, each within its range. Other clients see the change.
   * @throws `ERR_NOT_FOUND` for an unknown name, or `ERR_INVALID_ARGUMENT` for a wrong value. Nothing is set then.
   */
  setControls(values: Readonly<Record<string, number>>): void {
    this.#live.setControls(Object.entries(values));
  }

  /**
   * Fades over to another graph while the streams stay linked, and resolves when the fade is over. The
   * new graph is copied to fill the streams' channels. If it is wrong, the old one plays on.
   * @throws `ERR_INVALID_ARGUMENT` or `ERR_NOT_FOUND`, with the place of the mistake in the graph.
   */
  async setGraph(
    graph: FilterGraph | string,
    options: {
      /** The seconds of the crossfade, from 0 to 60; 0.05 by default. */
      fade?: number;
    } = {},
  ): Promise<void> {
    const fade = new Place(options.fade, 'fade').number({ min: 0, max: 60, fallback: 0.05 });
    await this.#live.setGraph(graphPlace(graph), fade);
  }

  /** Removes the streams, and frees the graph. Idempotent. */
  close(): Promise<void> {
    return this.#module.close();
  }

  /** Calls `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
