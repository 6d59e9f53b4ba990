import { constants } from 'node:os';
import { NO_ID, type ClientInterface, type Props } from '@pipewire-ts/protocol';
import type { Channel } from '../channel.js';
import { invalidArgument } from '../errors.js';
import { permissionsFromMask, permissionsToMask, type Permission } from '../permissions.js';
import { toProps, type PropsInit } from '../props.js';
import { mergeProps, ObjectProxy, type ProxyEvents } from './proxy.js';

/** What the daemon knows of a connected program. */
export interface ClientInfo {
  /** The client's global id. */
  id: number;
  /** What the program says of itself, and the `pipewire.*` props that the daemon has added. */
  props: Props;
}

/** What a client may do with one object or, under `'default'`, with every object that has no rule. */
export interface PermissionRule {
  /** An object's global id, or `'default'`. */
  id: number | 'default';
  /** All that is allowed. Without `'read'`, the client does not see the object. */
  permissions: Permission[];
}

/** The events of a {@link ClientProxy}. */
export interface ClientEvents extends ProxyEvents {
  /** The daemon has sent new info, which is also in `proxy.info` now. */
  info: [info: ClientInfo];
  /** An answer to `getPermissions`. */
  permissions: [rules: PermissionRule[]];
}

/** The most that one message holds. */
const MAX_RULES = 4096;

/** A program that is connected to the daemon. */
export class ClientProxy extends ObjectProxy<typeof ClientInterface, ClientEvents> {
  /** The daemon's latest description of the client. Each change replaces this object. */
  info!: ClientInfo;
  /** The latest answer for each page of the daemon's table. */
  readonly #pages = new Map<number, PermissionRule[]>();

  /** @internal */
  constructor(channel: Channel<typeof ClientInterface>) {
    super(channel);
    channel.handlers = {
      info: (update) => this.notify('info', (this.info = mergeProps(this.info, update))),
      permissions: ({ index, permissions }) => {
        const rules = permissions.map(({ id, permissions: mask }): PermissionRule => ({
          id: id === NO_ID ? 'default' : id,
          permissions: permissionsFromMask(mask),
        }));
        this.#pages.set(index, rules);
        this.notify('permissions', rules);
      },
    };
  }

  /** Adds or changes properties. The daemon protects the `pipewire.*` props that it has set. */
  async updateProps(props: PropsInit): Promise<void> {
    await this.call('updateProperties', { props: toProps(props) });
  }

  /** What the client may do, by object. */
  async getPermissions(): Promise<PermissionRule[]> {
    // The table has a slot for each global id, after one for the default.
    const slots = this.channel.session.highestGlobalId + 2;
    const starts = Array.from(
      { length: Math.ceil(slots / MAX_RULES) },
      (_, page) => page * MAX_RULES,
    );
    await Promise.all(
      starts.map((index) => this.call('getPermissions', { index, count: MAX_RULES })),
    );
    return starts.flatMap((index) => this.#pages.get(index) ?? []);
  }

  /**
   * Changes up to 4096 rules. The daemon serves a client only while the client may read object 0,
   * the core.
   */
  async updatePermissions(rules: readonly PermissionRule[]): Promise<void> {
    const permissions = rules.map(({ id, permissions: names }) => ({
      id: id === 'default' ? NO_ID : id,
      permissions: permissionsToMask(names),
    }));
    await this.call('updatePermissions', { permissions });
  }

  /**
   * Sends the client an error about a global that the client has bound or made. `code` is an errno
   * name, such as `'EPERM'`.
   */
  async sendError(
    globalId: number,
    code: keyof typeof constants.errno,
    message: string,
  ): Promise<void> {
    if (!Object.hasOwn(constants.errno, code))
      throw invalidArgument('code', 'an errno name such as "EPERM"', code);
    await this.call('error', { id: globalId, result: -constants.errno[code], message });
  }
}
