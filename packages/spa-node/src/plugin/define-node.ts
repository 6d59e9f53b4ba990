import { MAX_PORTS } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { toOffers } from '../video/video-format.js';
import type { NodeDefinition } from './node-types.js';
import { toPcmOffers } from './pcm-formats.js';
import type { PortDeclaration, PortDeclarations, VideoPortDeclaration } from './port-types.js';
import { allows, type PropDeclarations } from './prop-types.js';

const MAX_PROPS = 256;
const PORT_KINDS = ['audio', 'midi', 'video', 'pcm'];

/** A port's declaration in its long form: an object with a `kind`. */
export type PortDetails = Exclude<PortDeclaration, string>;

/**
 * Declares a node, and infers the types that `process` sees from its ports and props. Make the
 * result a file's default export, and run it with `exportNode` or `pwts run`.
 * @throws `ERR_INVALID_PLUGIN`, naming the part of the declaration that is wrong.
 * @example
 * ```ts
 * export default defineNode({
 *   name: 'example.gain',
 *   inputs: { in: 'audio' },
 *   outputs: { out: 'audio' },
 *   props: { gain: { default: 1, min: 0, max: 4 } },
 *   create: () => ({
 *     process({ inputs, outputs, props, frames }) {
 *       for (let i = 0; i < frames; i++) outputs.out[i] = inputs.in[i] * props.gain;
 *     },
 *   }),
 * });
 * ```
 */
export function defineNode<
  const Inputs extends PortDeclarations = Record<never, never>,
  const Outputs extends PortDeclarations = Record<never, never>,
  const Props extends PropDeclarations = Record<never, never>,
>(definition: NodeDefinition<Inputs, Outputs, Props>): NodeDefinition<Inputs, Outputs, Props> {
  if (typeof definition?.name !== 'string' || definition.name === '') refuse('needs a name');
  if (typeof definition.create !== 'function') refuse('needs a create function');
  if (![undefined, 'timer', 'self'].includes(definition.driver))
    refuse(`drives by 'timer' or 'self', not '${definition.driver}'`);
  for (const side of ['inputs', 'outputs'] as const) {
    const ports = Object.entries<PortDeclaration>(definition[side] ?? {});
    if (ports.length > MAX_PORTS) refuse(`has at most ${MAX_PORTS} ${side}, not ${ports.length}`);
    for (const [name, port] of ports) portDetails(`${side}.${name}`, port);
  }
  checkDeclarations(definition.props ?? {});
  return { ...definition, type: 'node' };
}

export function portDetails(name: string, declaration: PortDeclaration): PortDetails {
  const port: PortDetails = typeof declaration === 'string' ? { kind: declaration } : declaration;
  if (!PORT_KINDS.includes(port?.kind))
    refuse(`has ports of the kinds ${PORT_KINDS.join(', ')}, but ${name} is '${port?.kind}'`);
  try {
    if (port.kind === 'video') toOffers(port.formats ?? [{}]);
    if (port.kind === 'pcm') toPcmOffers(port.formats);
  } catch (error) {
    refuse(`has wrong formats for ${name}: ${(error as Error).message.replace(/\.$/, '')}`);
  }
  if (port.kind === 'midi' && ![undefined, 'midi1', 'ump'].includes(port.protocol))
    refuse(`needs the protocol 'midi1' or 'ump' for ${name}`);
  const { buffers = 2, dmaBuf } = port as VideoPortDeclaration;
  if (dmaBuf !== undefined && (port.kind !== 'video' || typeof dmaBuf?.attach !== 'function'))
    refuse(`needs a video port and a result of dmaBufSupport() for the dmaBuf of ${name}`);
  if (!Number.isInteger(buffers) || buffers < 2 || buffers > 64)
    refuse(`needs 2 to 64 buffers for ${name}`);
  return port;
}

export function checkDeclarations(declared: PropDeclarations): void {
  const props = Object.entries(declared);
  if (props.length > MAX_PROPS) refuse(`has at most ${MAX_PROPS} props, not ${props.length}`);
  for (const [name, prop] of props) {
    if (!prop || !allows(prop, prop.default))
      refuse(`needs a default within range for props.${name}`);
  }
}

export function refuse(rule: string): never {
  throw new PipeWireError('ERR_INVALID_PLUGIN', `A node definition ${rule}.`);
}
