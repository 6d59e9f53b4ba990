// The arguments that several of stock PipeWire's modules have in common.
import type { Props } from '@pipewire-ts/client';
import type { ArgDeclarations } from '@pipewire-ts/stream';

/** The channels of a module's audio. */
export const CHANNEL_ARGS = {
  /** The number of channels. */
  'audio.channels': {
    type: 'number',
    integer: true,
    min: 1,
    max: 64,
    description: 'The number of channels',
  },
  /** The position of each channel. */
  'audio.position': { type: 'positions', description: 'The channels, such as [ FL FR ]' },
  /** A layout's name. It wins over `audio.position`. */
  'audio.layout': {
    type: 'positions',
    description: "The channels by a layout's name, such as 5.1",
  },
} as const satisfies ArgDeclarations;

/** The rate of a module's audio. */
export const RATE_ARG = {
  /** The sample rate in Hz. */
  'audio.rate': {
    type: 'number',
    integer: true,
    min: 8000,
    max: 384_000,
    description: 'The sample rate in Hz',
  },
} as const satisfies ArgDeclarations;

/** Properties that a module passes on to its nodes. */
export const NODE_ARGS = {
  /** The name by which programs find the node. */
  'node.name': { type: 'string', description: 'The name by which programs find the node' },
  /** The name that mixers show. */
  'node.description': { type: 'string', description: 'The name that mixers show' },
  /** Nodes of one group share a driver. */
  'node.group': { type: 'string', description: 'Nodes of one group share a driver' },
  /** The session manager does not link nodes of one link group to each other. */
  'node.link-group': {
    type: 'string',
    description: 'Nodes of one link group are not linked to each other',
  },
  /** The cycle to ask for, such as `256/48000`. */
  'node.latency': { type: 'string', description: 'The cycle to ask for, such as 256/48000' },
  /** Whether the node is marked as having no hardware. */
  'node.virtual': {
    type: 'boolean',
    default: true,
    description: 'Marks the node as having no hardware',
  },
  /** The title that mixers show for a stream. */
  'media.name': { type: 'string', description: 'The title that mixers show for a stream' },
} as const satisfies ArgDeclarations;

/** Whether a property is switched on. */
export const isTrue = (text: string | undefined): boolean => text === 'true' || text === '1';

/** The named arguments as properties, without those that were not given. */
export function propsFrom(
  args: Readonly<Record<string, unknown>>,
  names: readonly string[],
): Props {
  const given = names.filter((name) => args[name] !== undefined);
  const textOf = (value: unknown): string =>
    Array.isArray(value) ? `[ ${value.join(' ')} ]` : String(value);
  return Object.fromEntries(given.map((name) => [name, textOf(args[name])]));
}

/** Properties for stock PipeWire's resampler. They are passed on, and change nothing in ours. */
export const RESAMPLE_ARGS = {
  /** Passed on as a property. */
  'resample.prefill': { type: 'boolean', description: 'Passed on as a property' },
  /** Passed on as a property. */
  'resample.disable': { type: 'boolean', description: 'Passed on as a property' },
} as const satisfies ArgDeclarations;
