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
  /** The link's global id. */
  id: number;
  /** The global id of the node that sends. */
  outputNodeId: number;
  /** The global id of the port that sends. */
  outputPortId: number;
  /** The global id of the node that receives. */
  inputNodeId: number;
  /** The global id of the port that receives. */
  inputPortId: number;
  /**
   * From `'init'`, a link is `'negotiating'` a format and then `'allocating'` buffers. It is
   * `'paused'` when ready, and `'active'` while media flows. A state of a newer daemon is a number.
   */
  state: (typeof STATES)[number] | number;
  /** Why the state is `'error'`. */
  error: string | null;
  /** The format that the two ports have agreed on. Null before that, or if it is malformed. */
  format: Format | null;
  /** The format as the daemon sent it, even if the POD is no valid format. */
  formatPod: Pod | null;
  /** Such as `link.passive` and `object.linger`. */
  props: Props;
}

/** The events of a {@link LinkProxy}. */
export interface LinkEvents extends ProxyEvents {
  /** The daemon has sent new info, which is also in `proxy.info` now. */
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
  /** The daemon's latest description of the link. Each change replaces this object. */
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
