import { INTERFACE_PREFIX, type FactoryInterface, type Props } from '@pipewire-ts/protocol';
import type { Channel } from '../channel.js';
import { mergeProps, ObjectProxy, type ProxyEvents } from './proxy.js';

/** What the daemon knows of a factory. */
export interface FactoryInfo {
  /** The factory's global id. */
  id: number;
  /** The name to give `createObject`, such as `'adapter'` or `'link-factory'`. */
  name: string;
  /** The type of the objects that the factory makes, such as `'Node'`. */
  type: string;
  /** The protocol version of the objects that the factory makes. */
  version: number;
  /** Such as `module.id`, the module that provides the factory. */
  props: Props;
}

/** The events of a {@link FactoryProxy}. */
export interface FactoryEvents extends ProxyEvents {
  /** The daemon has sent new info, which is also in `proxy.info` now. */
  info: [info: FactoryInfo];
}

/** A maker of objects in the daemon. `core.createObject` takes a factory's name. */
export class FactoryProxy extends ObjectProxy<typeof FactoryInterface, FactoryEvents> {
  /** The daemon's latest description of the factory. Each change replaces this object. */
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
