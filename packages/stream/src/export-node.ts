import type { Core, Props, WaitOptions } from '@pipewire-ts/client';
import { AudioAdapter, nodeFor, type PluginCarrier } from '@pipewire-ts/engine';
import type { LoadOptions, PropValue } from '@pipewire-ts/spa-node';
import { prepareAdapter, untilPorts } from './host/adapter-ports.js';
import { midiWireOf } from './host/daemon-release.js';
import { relay, type LocalNodeEvents } from './host/events.js';
import { LifeCycle } from './host/life-cycle.js';
import { LocalNode } from './host/local-node.js';
import { nodeProps, type NodeOptions } from './host/node-options.js';
import { PluginControl, type PluginEvents } from './host/plugin-control.js';
import { openWithPlugin } from './host/plugin-module.js';

/** The options of {@link exportNode}. `driver` overrides what the plugin's definition says. */
export interface ExportNodeOptions extends NodeOptions, LoadOptions {}

/** The events of an {@link ExportedNode}. */
export interface ExportedNodeEvents extends LocalNodeEvents, PluginEvents {}

/**
 * A plugin running in a daemon's graph. If its `process` throws, that cycle is silent and `error`
 * is emitted, at most once a second.
 */
export class ExportedNode extends LocalNode<ExportedNodeEvents> {
  readonly #plugin: PluginControl;

  /** @internal */
  constructor(life: LifeCycle<PluginCarrier>) {
    super(life);
    this.#plugin = new PluginControl(life, life.node.plugin);
    relay(this.#plugin, this, ['error', 'message']);
  }

  /** A copy of the plugin's props, including the values that other clients have set. */
  getProps(): Record<string, PropValue> {
    return this.#plugin.getProps();
  }

  /** Changes the given props from the next cycle on. Resolves once other clients can see the change. */
  setProps(props: Record<string, PropValue>): Promise<void> {
    return this.#plugin.setProps(props);
  }

  /** Gives a copy of `data` to the plugin's `message` function before the plugin's next cycle. */
  postMessage(data: unknown): void {
    this.#plugin.postMessage(data);
  }

  /**
   * Takes the node out of the graph's cycles, and keeps its links. The nodes that are linked to it
   * may then go idle. Resolves once the daemon knows.
   */
  pause(): Promise<void> {
    return this.#plugin.setPaused(true);
  }

  /** Lets the node run again after `pause`. */
  resume(): Promise<void> {
    return this.#plugin.setPaused(false);
  }

  /**
   * Loads the plugin's module again on a new worker, which replaces the old worker. Ports of the
   * same name and kind keep their links, and props that were set keep their values. A plugin that has
   * shared its `worker` has the new one to itself.
   * @throws `ERR_INVALID_PLUGIN` if the new code cannot be loaded. The old code then runs on.
   */
  reload(limits: WaitOptions = {}): Promise<void> {
    return this.#plugin.reload(limits);
  }
}

/**
 * Runs a plugin on a realtime worker, as a node of the daemon's graph. Linking is left to you,
 * unless the node has a `media.class` for which the session manager makes links.
 * @param plugin - The URL or path of a module whose default export is a `defineNode` result, or a
 * factory's name.
 * @throws `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no plugin, or an error with a
 * code that the plugin's `create` has thrown.
 * @example
 * ```ts
 * const node = await exportNode(core, new URL('./gain.js', import.meta.url), { name: 'gain' });
 * await node.setProps({ gain: 0.5 });
 * ```
 */
export function exportNode(
  core: Core,
  plugin: URL | string,
  options: ExportNodeOptions = {},
): Promise<ExportedNode> {
  return openWithPlugin(core, plugin, options, false, (worker) => {
    const life = new LifeCycle(core, nodeFor(worker, options.driver));
    return { face: new ExportedNode(life), open: () => openPluginNode(life, options) };
  });
}

/** Takes a plugin's node into the graph, and keeps the daemon's copy of its props up to date. */
function openPluginNode(life: LifeCycle<PluginCarrier>, options: NodeOptions): Promise<void> {
  const { core, node } = life;
  node.on('props', () => life.updateProps(pluginNodeProps(node, options)));
  const describe = (): Props => {
    const props = pluginNodeProps(node, options);
    node.plugin.setMidiWire(midiWireOf(core));
    if (node instanceof AudioAdapter) prepareAdapter(core, node, props);
    return props;
  };
  return life.open(options, () => life.enter(describe), {
    async wait() {
      if (!(node instanceof AudioAdapter)) return;
      const isStream = pluginNodeProps(node, options)['media.class']?.startsWith('Stream/');
      if (!isStream) await untilPorts(life, node);
    },
    awaited: () => 'the session manager to set the node up',
  });
}

function pluginNodeProps(
  { plugin, props, driverMode }: PluginCarrier,
  options: NodeOptions,
): Props {
  const { name, description, ports } = plugin.state;
  const kinds = [...ports.values()].map(({ details }) => details.kind);
  const onlyMidi = kinds.length > 0 && kinds.every((kind) => kind === 'midi');
  const defaults = {
    'node.name': name,
    'node.description': description,
    'media.type': kinds.includes('video') ? 'Video' : onlyMidi ? 'Midi' : 'Audio',
    ...(!props['media.class'] && { 'media.category': 'Filter', 'media.role': 'DSP' }),
    ...props,
  };
  return nodeProps(defaults, { ...options, driver: driverMode && 'timer' });
}
