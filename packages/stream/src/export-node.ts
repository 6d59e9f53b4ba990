import type { Core, Props, WaitOptions } from '@pipewire-ts/client';
import { withDeadline } from '@pipewire-ts/client/internal';
import { AudioAdapter, nodeFor, type PluginCarrier } from '@pipewire-ts/engine';
import type { LoadOptions, PropValue } from '@pipewire-ts/spa-node';
import { prepareAdapter } from './host/adapter-ports.js';
import { midiWireOf } from './host/daemon-release.js';
import { LocalNode, type LocalNodeEvents } from './host/local-node.js';
import { nodeProps, type NodeOptions } from './host/node-options.js';
import { openWithPlugin, relayPlugin, type PluginEvents } from './host/plugin-module.js';

/** The options of {@link exportNode}. `driver` overrides the plugin's own. */
export interface ExportNodeOptions extends NodeOptions, LoadOptions {}

/** The events of an {@link ExportedNode}. */
export interface ExportedNodeEvents extends LocalNodeEvents, PluginEvents {}

/**
 * A plugin running in a daemon's graph. If its `process` throws, that cycle is silent and `error`
 * is emitted, at most once a second.
 */
export class ExportedNode extends LocalNode<ExportedNodeEvents> {
  readonly #node: PluginCarrier;
  readonly #options: NodeOptions;

  /** @internal */
  constructor(core: Core, node: PluginCarrier, options: NodeOptions) {
    super(core, node);
    this.#node = node;
    this.#options = options;
    relayPlugin(node.plugin, this);
  }

  /** The plugin's props, with what other clients have set. */
  getProps(): Record<string, PropValue> {
    return { ...this.#node.plugin.state.values };
  }

  /** Changes props from the next cycle on, and resolves once other clients can see that. */
  async setProps(props: Record<string, PropValue>): Promise<void> {
    this.checkOpen();
    this.#node.plugin.setProps(props);
    await this.published();
  }

  /** Gives a copy to the plugin's `message` before its next cycle. */
  postMessage(data: unknown): void {
    this.checkOpen();
    this.#node.plugin.tell({ type: 'message', data });
  }

  /**
   * Takes the node out of the graph's cycles, and keeps its links. The nodes that are linked to it
   * may then go idle. Resolves once the daemon knows.
   */
  async pause(): Promise<void> {
    this.checkOpen();
    this.setActive(false);
    await this.published();
  }

  /** Lets the node run again after `pause`. */
  async resume(): Promise<void> {
    this.checkOpen();
    this.setActive(true);
    await this.published();
  }

  /**
   * Loads the plugin's module again on a new worker, and swaps that in. Ports of the same name and
   * kind keep their links, and props that were set keep their values.
   * @throws `ERR_INVALID_PLUGIN` if the new code cannot be loaded. The old code then runs on.
   */
  async reload(limits: WaitOptions = {}): Promise<void> {
    this.checkOpen();
    await this.#node.plugin.reload((loaded) =>
      withDeadline(
        limits,
        () => 'the plugin to start again',
        () => loaded,
      ),
    );
    await this.published();
  }

  /** @internal */
  protected describe(): Promise<Props> {
    const props = this.currentProps();
    this.#node.plugin.setMidiWire(midiWireOf(this.core));
    if (this.#node instanceof AudioAdapter) prepareAdapter(this.core, this.#node, props);
    return Promise.resolve(props);
  }

  /** @internal */
  protected override currentProps(): Props {
    const { plugin, props, driverMode } = this.#node;
    const { name, description, ports } = plugin.state;
    const kinds = [...ports.values()].map(({ details }) => details.kind);
    const only = (kind: string): boolean =>
      kinds.length > 0 && kinds.every((other) => other === kind);
    const defaults = {
      'node.name': name,
      'node.description': description,
      'media.type': kinds.includes('video') ? 'Video' : only('midi') ? 'Midi' : 'Audio',
      ...(!props['media.class'] && { 'media.category': 'Filter', 'media.role': 'DSP' }),
      ...props,
    };
    return nodeProps(defaults, { ...this.#options, driver: driverMode && 'timer' });
  }

  /** @internal */
  protected override async settle(): Promise<void> {
    const node = this.#node;
    if (
      !(node instanceof AudioAdapter) ||
      this.currentProps()['media.class']?.startsWith('Stream/')
    )
      return;
    await this.until(() => node.ports[node.side].length > 0);
    await this.core.sync();
  }

  /** @internal */
  protected override awaited(): string {
    return 'the session manager to set the node up';
  }
}

/**
 * Runs a plugin on a realtime worker, as a node of the daemon's graph. Only a session manager links
 * it by itself, if its `media.class` says so.
 * @param plugin - The URL or path of a module whose default export is a `defineNode` result, or a
 * factory's name.
 * @throws `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no plugin, or an error with a
 * code that its `create` has thrown.
 */
export function exportNode(
  core: Core,
  plugin: URL | string,
  options: ExportNodeOptions = {},
): Promise<ExportedNode> {
  return openWithPlugin(
    core,
    plugin,
    options,
    false,
    (worker) => new ExportedNode(core, nodeFor(worker, options.driver), options),
  );
}
