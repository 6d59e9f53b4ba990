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

/**
 * Creates a plugin on a worker, with no daemon, and tells what ports and params it has.
 * @throws `ERR_INVALID_PLUGIN` if it cannot be loaded, or `ERR_TIMEOUT` after 10 seconds.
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
