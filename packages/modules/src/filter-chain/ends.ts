// The two streams of a filter-chain, from the module's arguments.
import type { Props } from '@pipewire-ts/client';
import { defaultPositions, type ChannelPosition } from '@pipewire-ts/spa-pod';
import type { CheckedArgs } from '@pipewire-ts/stream';
import { propsOfEnd, type END_ARGS, type Side } from '../common/ends.js';
import { namedPositions, positionsOf, rateOf, withoutWrongCount } from '../common/format.js';

export class ChainEnds {
  readonly props: Record<Side, Props>;

  constructor(
    args: CheckedArgs<typeof END_ARGS>,
    instanceName: string,
    warn: (error: Error) => void,
  ) {
    const propsOf = (side: Side): Props =>
      withoutWrongCount(
        propsOfEnd(args, instanceName, side, { 'node.description': instanceName }),
        warn,
      );
    this.props = { capture: propsOf('capture'), playback: propsOf('playback') };
    // The ends have to share a driver, also if the playback alone asks for a group.
    this.props.capture['node.group'] = this.props.playback['node.group'];
  }

  /** The rate that the arguments fix, if they do. */
  get rate(): number | undefined {
    return Math.max(...Object.values(this.props).map((props) => rateOf(props) ?? 0)) || undefined;
  }

  /** The channels that the arguments ask for, if they do. */
  channelsOf(side: Side): number | undefined {
    return positionsOf(this.props[side])?.length;
  }

  /** An end without positions takes those of the other end, if they are as many. */
  positionsOf(side: Side, channels: number): ChannelPosition[] {
    const named = [this.props[side], ...Object.values(this.props)].map((props) =>
      namedPositions(props),
    );
    return named.find((positions) => positions?.length === channels) ?? defaultPositions(channels);
  }
}
