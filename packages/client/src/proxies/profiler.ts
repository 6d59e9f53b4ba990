import type { ProfilerInterface } from '@pipewire-ts/protocol';
import { decodeParam, type Param } from '@pipewire-ts/spa-pod';
import type { Channel } from '../channel.js';
import { ObjectProxy, type ProxyEvents } from './proxy.js';

/** The events of a {@link ProfilerProxy}. */
export interface ProfilerEvents extends ProxyEvents {
  /** One cycle of one driver. Times are nanoseconds on the monotonic clock. */
  profile: [sample: Param<'Profiler'>];
}

/** Reports the timing of every cycle until the proxy is closed. */
export class ProfilerProxy extends ObjectProxy<typeof ProfilerInterface, ProfilerEvents> {
  /** @internal */
  constructor(channel: Channel<typeof ProfilerInterface>) {
    super(channel);
    channel.handlers = {
      profile: ({ samples }) => {
        for (const sample of samples.type === 'Struct' ? samples.fields : [])
          this.notify('profile', decodeParam('Profiler', sample));
      },
    };
  }
}
