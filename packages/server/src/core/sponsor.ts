// The server's own connection runs nodes and devices for other clients, who are charged for them.
import type { Props } from '@pipewire-ts/protocol';
import type { Account } from './accounts.js';
import type { Client } from './client.js';
import { filterProps } from './props.js';

/** The property that holds a key of `Context.sponsors`. */
export const SPONSOR = 'pipewire.sponsor';
/** The properties of a node or a device that its client cannot change. */
export const OWNED_KEYS = /^(object\.(id|serial)|client\.id|factory\.id)$/;

/** Who has caused a node or a device. */
export interface Sponsor {
  account: Account;
  trusted: boolean;
}

export function sponsorOf(client: Client, props: Props): Sponsor {
  const { account, trusted, internal, context } = client;
  if (!internal) return { account, trusted };
  const device = context.globals.get(Number(props['device.id']));
  return context.sponsors.get(props[SPONSOR]) ?? { account: device?.account ?? account, trusted };
}

/** The server's own objects belong to no application, and drop a stream's defaults by leaving them empty. */
export function shownOf({ internal }: Client, props: Props): Props {
  const isShown = (key: string, value: string): boolean =>
    value !== '' && key !== SPONSOR && !key.startsWith('application.');
  return internal ? filterProps(props, isShown) : props;
}
