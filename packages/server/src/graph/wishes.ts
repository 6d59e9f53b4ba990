import type { Props } from '@pipewire-ts/protocol';
import type { Direction } from '@pipewire-ts/spa-pod';
import { fractionOf, isTrue, wordsOf } from '../core/props.js';

const MAX_GROUPS = 16;

/** What a node's properties ask of the scheduler. */
export interface Wishes {
  drives: boolean;
  priority: number;
  /** Nodes that have one of these names in common run on one clock. */
  groups: string[];
  /** The group that a `triggered` node shares with the node that triggers it. */
  siblings?: string;
  /** Whether another node of the same process triggers this one, as in a loopback. */
  triggered: boolean;
  async: boolean;
  alwaysProcess: boolean;
  wantsDriver: boolean;
  isDevice: boolean;
  isVideo: boolean;
  passive: Record<Direction, boolean>;
  /** In seconds. */
  latency?: number;
  maxLatency?: number;
  rate?: number;
  forcedQuantum?: number;
  forcedRate?: number;
}

/**
 * `stranger` names a client that may not change others' objects. Such a client's nodes cannot join
 * others' groups, nor force anything on the graph.
 */
export function wishesOf(props: Props, stranger?: string): Wishes {
  const { 'media.class': mediaClass = '', 'node.passive': passive = '' } = props;
  const secondsOf = (key: string): number | undefined => {
    const fraction = fractionOf(props[key]);
    return fraction && fraction.num / fraction.denom;
  };
  const groups = ['node.link-group', 'node.group'].flatMap((key) =>
    wordsOf(props[key])
      .slice(0, MAX_GROUPS)
      .map((name) => `${key} ${stranger ?? ''} ${name.slice(0, 256)}`),
  );
  const isPassive = (side: string): boolean =>
    passive.split(',').some((mode) => isTrue(mode) || mode === side);
  return {
    drives: isTrue(props['node.driver']),
    priority: Number(props['priority.driver']) || 0,
    groups,
    siblings: groups.at(0),
    triggered: isTrue(props['node.trigger']),
    async: isTrue(props['node.async']),
    alwaysProcess: isTrue(props['node.always-process']),
    wantsDriver: isTrue(props['node.want-driver']),
    isDevice: /Sink|Source|Duplex/.test(mediaClass),
    isVideo: mediaClass.includes('Video') || props['media.type'] === 'Video',
    passive: { input: isPassive('in'), output: isPassive('out') },
    latency: secondsOf('node.latency'),
    rate: fractionOf(props['node.rate'])?.denom,
    ...(stranger === undefined && {
      maxLatency: secondsOf('node.max-latency'),
      forcedQuantum: Number(props['node.force-quantum']),
      forcedRate: Number(props['node.force-rate']),
    }),
  };
}
