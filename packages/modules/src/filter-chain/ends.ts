// The two streams of a filter-chain, from the module's arguments.
import type { Props } from '@pipewire-ts/client';
import { defaultPositions, PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
import type { CheckedArgs } from '@pipewire-ts/stream';
import { propsOfEnd, type END_ARGS, type Side } from '../common/ends.js';
import { namedPositions, positionsOf, rateOf } from '../common/format.js';

/** As in stock, an end has a channel for each position, whatever `audio.channels` says. */
function withoutWrongCount(props: Props, warn: (error: Error) => void): Props {
  const { 'audio.channels': count, ...others } = props;
  const channels = namedPositions(props)?.length;
  if (count === undefined || channels === undefined || Number(count) === channels) return props;
  const message = `The node ${props['node.name']} ignores audio.channels, as its positions make ${channels}.`;
  warn(new PipeWireError('ERR_INVALID_ARGUMENT', message));
  return others;
}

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
