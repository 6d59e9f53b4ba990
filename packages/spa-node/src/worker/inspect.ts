import { PipeWireError, type Direction, type Param } from '@pipewire-ts/spa-pod';
import { resolvePlugin } from '../factories/resolve-plugin.js';
import type { PortDetails } from '../plugin/define-node.js';
import type { NodeDefinition } from '../plugin/node-types.js';
import { toEnumFormat, toPcmOffers } from '../plugin/pcm-formats.js';
import type { PropDeclarations } from '../plugin/prop-types.js';
import { toOffers } from '../video/video-format.js';
import type { LoadOptions } from './messages.js';
import { propInfos, propsParam } from './plugin-props.js';
import { PluginWorker } from './plugin-worker.js';

/** What {@link inspectNode} finds out about a plugin after its `create` has run, as plain data. */
export interface NodeReport {
  /** The `name` in the plugin's definition. */
  name: string;
  /** The name for people, if the definition has one. */
  description?: string;
  /** How the node can drive the graph; undefined if it only follows. */
  driver?: NodeDefinition['driver'];
  /**
   * All ports, including those that `create` has added. `formats` holds the EnumFormat entries of a
   * video or `'pcm'` port, and is empty for other ports.
   */
  ports: {
    direction: Direction;
    name: string;
    kind: PortDetails['kind'];
    formats: Param<'EnumFormat'>[];
  }[];
  /** The declarations of all props, including those that `create` has added. */
  props: PropDeclarations;
  /** The properties that the plugin gives its node, as text. */
  nodeProps: Record<string, string>;
  /** The node's `PropInfo` and `Props`, and the params that the plugin has published, by name. */
  params: { PropInfo: Param<'PropInfo'>[]; Props: Param<'Props'>[] } & Record<
    string,
    readonly object[]
  >;
}

const LOAD_MS = 10_000;

/**
 * Creates a node plugin on a worker, with no daemon, and reports its ports and params. The plugin's
 * `create` and `destroy` run, but no cycle does.
 * @param plugin - The URL or path of a plugin's file, or a factory's name.
 * @throws `ERR_INVALID_PLUGIN` if the plugin cannot be loaded, or `ERR_TIMEOUT` after 10 seconds.
 * @example
 * ```ts
 * const { ports } = await inspectNode('testsrc.video', { args: { width: 320 } });
 * for (const { direction, name, kind } of ports) console.log(direction, name, kind);
 * ```
 */
export async function inspectNode(
  plugin: URL | string,
  options: LoadOptions = {},
): Promise<NodeReport> {
  const worker = new PluginWorker(resolvePlugin(plugin).href, options);
  const timer = setTimeout(
    () =>
      worker.emit(
        'failed',
        new PipeWireError(
          'ERR_TIMEOUT',
          `The plugin ${worker.module} has not started within ${LOAD_MS} ms.`,
        ),
      ),
    LOAD_MS,
  );
  try {
    await worker.loaded;
    const { state } = worker;
    const ports = [...state.ports.values()].map(({ direction, name, details, negotiated }) => ({
      direction,
      name,
      kind: details.kind,
      formats: negotiated?.entries ?? formatsOf(details),
    }));
    const params = {
      PropInfo: propInfos(state),
      Props: [propsParam(state)],
      ...Object.fromEntries(state.params),
    };
    const { name, description, driver, declared: props, nodeProps } = state;
    return { name, description, driver, ports, props, nodeProps, params };
  } finally {
    clearTimeout(timer);
    await worker.close();
  }
}

function formatsOf(port: PortDetails): Param<'EnumFormat'>[] {
  if (port.kind === 'pcm') return toPcmOffers(port.formats).map(toEnumFormat);
  return port.kind === 'video'
    ? toOffers(port.formats ?? [{}]).flatMap(({ entries }) => entries)
    : [];
}
