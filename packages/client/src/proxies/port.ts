import type { PortInterface, Props } from '@pipewire-ts/protocol';
import type { Direction } from '@pipewire-ts/spa-pod';
import type { Channel } from '../channel.js';
import { mergeInfo, ParamProxy, type ParamEvents, type ParamInfo } from './params.js';

/** What the daemon knows of a port. */
export interface PortInfo {
  id: number;
  direction: Direction;
  props: Props;
  params: ParamInfo[];
}

/** The events of a {@link PortProxy}. */
export interface PortEvents extends ParamEvents {
  info: [info: PortInfo];
}

/** Where media enters or leaves a node. */
export class PortProxy extends ParamProxy<typeof PortInterface, PortEvents> {
  /** Kept up to date. */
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
