// The arguments of combine-stream, and the properties that they give its nodes.
import type { Props } from '@pipewire-ts/client';
import type { CheckedArgs } from '@pipewire-ts/stream';
import { CHANNEL_ARGS, NODE_ARGS, propsFrom, RESAMPLE_ARGS } from '../common/args.js';

/** The arguments of the module. */
export const ARGS = {
  ...NODE_ARGS,
  ...CHANNEL_ARGS,
  ...RESAMPLE_ARGS,
  /** The combined node is a sink, a source, a recording stream or a playing stream. */
  'combine.mode': {
    type: 'string',
    values: ['sink', 'source', 'capture', 'playback'],
    default: 'sink',
    description: 'What the combined node is',
  },
  /** Delays the faster devices, so that all of them are in step. */
  'combine.latency-compensate': {
    type: 'boolean',
    default: false,
    description: 'Delays the faster devices to match the slowest',
  },
  /** Lets other clients ask for streams through the default metadata. */
  'combine.on-demand-streams': {
    type: 'boolean',
    default: false,
    description: 'Lets other clients ask for streams through metadata',
  },
  /** Properties of the combined node. */
  'combine.props': { type: 'props', default: {}, description: 'Properties of the combined node' },
  /** Properties of every stream to or from a device. */
  'stream.props': {
    type: 'props',
    default: {},
    description: 'Properties of every stream to or from a device',
  },
  /** Rules whose action `create-stream` picks the devices. The default is every sink or source. */
  'stream.rules': {
    type: 'json',
    description: 'Rules whose action create-stream picks the devices',
  },
  /** The combined node's class, if the mode's own is not wanted. */
  'media.class': { type: 'string', description: "The combined node's class" },
} as const;

export type Args = CheckedArgs<typeof ARGS>;

const GROUP_PROPS = [
  'node.group',
  'node.link-group',
  'node.virtual',
  ...Object.keys(RESAMPLE_ARGS),
];
const MEDIA_CLASSES: Record<string, string> = { sink: 'Audio/Sink', source: 'Audio/Source' };

/** Whether sound goes from the combined node to the devices, and not the other way. */
export const splits = (args: Args): boolean => ['sink', 'capture'].includes(args['combine.mode']);

function topProps(args: Args, instanceName: string): Props {
  const mode = args['combine.mode'];
  const name = instanceName.replace('stream', mode);
  return {
    ...{ 'node.name': name, 'node.group': name, 'node.link-group': name },
    'node.description': `Combine ${mode}`,
    ...(MEDIA_CLASSES[mode] && { 'media.class': MEDIA_CLASSES[mode] }),
    ...propsFrom(args, [
      ...Object.keys({ ...NODE_ARGS, ...CHANNEL_ARGS, ...RESAMPLE_ARGS }),
      'media.class',
    ]),
    // All nodes have to share one driver, so the group that some of them ask for holds for all.
    ...propsFrom({ ...args['stream.props'], ...args['combine.props'] }, ['node.group']),
  };
}

export function combinedProps(args: Args, instanceName: string): Props {
  return {
    'media.name': 'Combine stream',
    ...topProps(args, instanceName),
    ...args['combine.props'],
  };
}

/** The properties of the stream for the device or request `peer`, with those that it asks for. */
export function branchProps(args: Args, instanceName: string, peer: string, asked: Props): Props {
  const top = topProps(args, instanceName);
  const word = splits(args) ? 'output' : 'input';
  return {
    ...propsFrom(top, GROUP_PROPS),
    'node.name': `${word}.${top['node.name']}_${peer}`,
    'node.description': `${top['node.description']} ${word}`,
    'media.name': `${top['node.description']} ${word}`,
    // A stream keeps no device running by itself, and goes when its device does.
    'node.passive': 'true',
    'node.dont-reconnect': 'true',
    ...args['stream.props'],
    ...asked,
    'node.group': top['node.group'],
  };
}
