import type { ModuleInterface, Props } from '@pipewire-ts/protocol';
import type { Channel } from '../channel.js';
import { mergeProps, ObjectProxy, type ProxyEvents } from './proxy.js';

/** What the daemon knows of a module. */
export interface ModuleInfo {
  /** The module's global id. */
  id: number;
  /** Such as `'libpipewire-module-adapter'`. */
  name: string;
  /** The path of the module's library, as the daemon sees it. */
  filename: string;
  /** The arguments that the module was loaded with, usually SPA-JSON. Null without any. */
  args: string | null;
  /** Such as `module.description` and `module.version`. */
  props: Props;
}

/** The events of a {@link ModuleProxy}. */
export interface ModuleEvents extends ProxyEvents {
  /** The daemon has sent new info, which is also in `proxy.info` now. */
  info: [info: ModuleInfo];
}

/** Code that the daemon has loaded. */
export class ModuleProxy extends ObjectProxy<typeof ModuleInterface, ModuleEvents> {
  /** The daemon's latest description of the module. Each change replaces this object. */
  info!: ModuleInfo;

  /** @internal */
  constructor(channel: Channel<typeof ModuleInterface>) {
    super(channel);
    channel.handlers = {
      info: (update) => this.notify('info', (this.info = mergeProps(this.info, update))),
    };
  }
}
