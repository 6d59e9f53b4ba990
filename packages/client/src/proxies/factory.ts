import { INTERFACE_PREFIX, type FactoryInterface, type Props } from '@pipewire-ts/protocol';
import type { Channel } from '../channel.js';
import { mergeProps, ObjectProxy, type ProxyEvents } from './proxy.js';

/** What the daemon knows of a factory. */
export interface FactoryInfo {
  id: number;
  name: string;
  /** The type of what it makes, such as `'Node'`. */
  type: string;
  /** The version of what it makes. */
  version: number;
  props: Props;
}

/** The events of a {@link FactoryProxy}. */
export interface FactoryEvents extends ProxyEvents {
  info: [info: FactoryInfo];
}

/** Something that `createObject` can name. */
export class FactoryProxy extends ObjectProxy<typeof FactoryInterface, FactoryEvents> {
  /** Kept up to date. */
  info!: FactoryInfo;

  /** @internal */
  constructor(channel: Channel<typeof FactoryInterface>) {
    super(channel);
    channel.handlers = {
      info: (update) => {
        this.info = {
          ...mergeProps(this.info, update),
          type: update.type.replace(INTERFACE_PREFIX, ''),
        };
        this.notify('info', this.info);
      },
    };
  }
}
