import type { LinkInterface, Props } from '@pipewire-ts/protocol';
import { decodeParam, type Format, type Pod } from '@pipewire-ts/spa-pod';
import type { Channel } from '../channel.js';
import { ObjectProxy, type ProxyEvents } from './proxy.js';

const STATES = [
  'error',
  'unlinked',
  'init',
  'negotiating',
  'allocating',
  'paused',
  'active',
] as const;
const CHANGED = { format: 1 << 1, props: 1 << 2 };

/** What the daemon knows of a link. */
export interface LinkInfo {
  id: number;
  outputNodeId: number;
  outputPortId: number;
  inputNodeId: number;
  inputPortId: number;
  state: (typeof STATES)[number] | number;
  /** Why the state is `'error'`. */
  error: string | null;
  /** Null until it is negotiated. */
  format: Format | null;
  /** The format as it came, even if it cannot be read as one. */
  formatPod: Pod | null;
  props: Props;
}

/** The events of a {@link LinkProxy}. */
export interface LinkEvents extends ProxyEvents {
  info: [info: LinkInfo];
}

/** Another client may have put anything there, which must not end this connection. */
function readFormat(pod: Pod | null): Format | null {
  try {
    return pod && decodeParam('Format', pod);
  } catch {
    return null;
  }
}

/** A connection from an output port to an input port. */
export class LinkProxy extends ObjectProxy<typeof LinkInterface, LinkEvents> {
  /** Kept up to date. */
  info!: LinkInfo;

  /** @internal */
  constructor(channel: Channel<typeof LinkInterface>) {
    super(channel);
    channel.handlers = {
      info: ({ changeMask, state, format, props, ...rest }) => {
        this.info = {
          ...rest,
          state: STATES[state + 2] ?? state,
          format: changeMask & CHANGED.format ? readFormat(format) : (this.info?.format ?? null),
          formatPod: changeMask & CHANGED.format ? format : (this.info?.formatPod ?? null),
          props: changeMask & CHANGED.props ? props : (this.info?.props ?? {}),
        };
        this.notify('info', this.info);
      },
    };
  }
}
