// What modules with one recording and one playing stream have in common.
import type { Props } from '@pipewire-ts/client';
import type { CheckedArgs } from '@pipewire-ts/stream';
import { CHANNEL_ARGS, NODE_ARGS, propsFrom, RATE_ARG, RESAMPLE_ARGS } from './args.js';

export const SIDES = ['capture', 'playback'] as const;
export type Side = (typeof SIDES)[number];

const SHARED_ARGS = { ...NODE_ARGS, ...CHANNEL_ARGS, ...RATE_ARG, ...RESAMPLE_ARGS } as const;

/** The arguments that describe the two streams. */
export const END_ARGS = {
  ...SHARED_ARGS,
  /** Properties of the end that records. */
  'capture.props': {
    type: 'props',
    default: {},
    description: 'Properties of the end that records',
  },
  /** Properties of the end that plays. */
  'playback.props': { type: 'props', default: {}, description: 'Properties of the end that plays' },
} as const;

/** The properties of one end. Those in `defaults` give way to the arguments. */
export function propsOfEnd(
  args: CheckedArgs<typeof END_ARGS>,
  instanceName: string,
  side: Side,
  defaults: Props,
): Props {
  const { 'node.name': name = instanceName } = args;
  const word = side === 'capture' ? 'input' : 'output';
  const own = args[`${side}.props`];
  const shared = propsFrom(args, Object.keys(SHARED_ARGS));
  // An end that names its own channels takes none of the shared ones, which might contradict them.
  if (Object.keys(CHANNEL_ARGS).some((key) => key in own))
    for (const key of Object.keys(CHANNEL_ARGS)) delete shared[key];
  const props: Props = {
    'node.group': instanceName,
    'node.link-group': instanceName,
    ...defaults,
    ...shared,
    // The ends have to share one driver, so the group that one end asks for holds for both.
    ...propsFrom(args['capture.props'], ['node.group']),
    'node.name': `${word}.${name}`,
    ...own,
  };
  return { 'media.name': `${props['node.description']} ${word}`, ...props };
}
