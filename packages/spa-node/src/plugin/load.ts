import { PipeWireError, type Direction, type Param } from '@pipewire-ts/spa-pod';
import { toEnumFormat, toPcmOffers } from '../audio/pcm-formats.js';
import { resolvePlugin } from '../factories/resolve-plugin.js';
import type { DriverMode } from '../graph/realtime-node.js';
import { toOffers } from '../video/video-format.js';
import type { PortDetails } from './define-node.js';
import type { PluginCarrier } from './hosted-plugin.js';
import type { LoadOptions } from './messages.js';
import type { NodeDefinition } from './node-types.js';
import { PluginNode } from './plugin-node.js';
import { propInfos, propsParam } from './plugin-props.js';
import { PluginWorker } from './plugin-worker.js';
import type { PropDeclarations } from './prop-types.js';
import { PcmAdapter } from './script-adapter.js';

/** What a plugin is like once it has been created, as plain data. */
export interface NodeReport {
  name: string;
  description?: string;
  driver?: NodeDefinition['driver'];
  /** `formats` are the EnumFormat entries of a video or `'pcm'` port. */
  ports: {
    direction: Direction;
    name: string;
    kind: PortDetails['kind'];
    formats: Param<'EnumFormat'>[];
  }[];
  props: PropDeclarations;
  nodeProps: Record<string, string>;
  /** Its PropInfo and Props, and the params of its own. */
  params: { PropInfo: Param<'PropInfo'>[]; Props: Param<'Props'>[] } & Record<
    string,
    readonly object[]
  >;
}

const LOAD_MS = 10_000;

/** Starts loading a plugin. The caller closes the worker. */
export function loadPlugin(
  plugin: URL | string,
  options: LoadOptions & { stream?: boolean },
): PluginWorker {
  const { args, preload, stream } = options;
  return new PluginWorker(resolvePlugin(plugin).href, { args, preload, stream });
}

/** The node for a loaded plugin, which then closes the worker. */
export function nodeFor(worker: PluginWorker, driver?: DriverMode): PluginCarrier {
  return worker.state.pcmPort ? new PcmAdapter(worker, driver) : new PluginNode(worker, driver);
}

/**
 * Creates a plugin on a worker, with no daemon, and tells what ports and params it has.
 * @throws `ERR_INVALID_PLUGIN` if it cannot be loaded, or `ERR_TIMEOUT` after 10 seconds.
 */
export async function inspectNode(
  plugin: URL | string,
  options: LoadOptions = {},
): Promise<NodeReport> {
  const worker = loadPlugin(plugin, options);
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
