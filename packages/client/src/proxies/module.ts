import type { ModuleInterface, Props } from '@pipewire-ts/protocol';
import type { Channel } from '../channel.js';
import { mergeProps, ObjectProxy, type ProxyEvents } from './proxy.js';

/** What the daemon knows of a module. */
export interface ModuleInfo {
  id: number;
  name: string;
  filename: string;
  args: string | null;
  props: Props;
}

/** The events of a {@link ModuleProxy}. */
export interface ModuleEvents extends ProxyEvents {
  info: [info: ModuleInfo];
}

/** Code that the daemon has loaded. */
export class ModuleProxy extends ObjectProxy<typeof ModuleInterface, ModuleEvents> {
  /** Kept up to date. */
  info!: ModuleInfo;

  /** @internal */
  constructor(channel: Channel<typeof ModuleInterface>) {
    super(channel);
    channel.handlers = {
      info: (update) => this.notify('info', (this.info = mergeProps(this.info, update))),
    };
  }
}
