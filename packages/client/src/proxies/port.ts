import type { PortInterface, Props } from '@pipewire-ts/protocol';
import type { Direction } from '@pipewire-ts/spa-pod';
import type { Channel } from '../channel.js';
import { mergeInfo, ParamProxy, type ParamEvents, type ParamInfo } from './params.js';

/** What the daemon knows of a port. */
export interface PortInfo {
  /** The port's global id. The prop `port.id` counts within the node instead. */
  id: number;
  /** As the node sees it: a sink takes audio through `'input'` ports. */
  direction: Direction;
  /** Such as `port.name`, `audio.channel` and `node.id`. */
  props: Props;
  /** The kinds of param that the port has. `enumParams` reads their values. */
  params: ParamInfo[];
}

/** The events of a {@link PortProxy}. */
export interface PortEvents extends ParamEvents {
  /** The daemon has sent new info, which is also in `proxy.info` now. */
  info: [info: PortInfo];
}

/** Where media enters or leaves a node. */
export class PortProxy extends ParamProxy<typeof PortInterface, PortEvents> {
  /** The daemon's latest description of the port. Each change replaces this object. */
  info!: PortInfo;

  /** @internal */
  constructor(channel: Channel<typeof PortInterface>) {
    super(channel);
    channel.handlers = {
      param: this.receiveParam,
      info: (update) => {
        this.info = {
          ...mergeInfo(this.info, update),
          direction: update.direction === 0 ? 'input' : 'output',
        };
        this.notify('info', this.info);
      },
    };
  }
}
