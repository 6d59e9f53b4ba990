import type { Client } from '../core/client.js';
import type { Global } from '../core/global.js';
import { PERMISSION, READ_EXECUTE } from '../core/permissions.js';
import { Factory } from '../core/factory.js';
import type { Node } from '../objects/node.js';

/** Lets a restricted client play: it sees the core, the factory for streams, and the sinks. */
export class Grants {
  /** What each client has been given once, and may since have been denied. */
  readonly #granted = new WeakMap<Client, WeakSet<Global>>();

  update(client: Client, sinks: ReadonlySet<Node>): void {
    if (!client.registered || !client.restricted || client.props['pipewire.access'] === 'rejected')
      return;
    const { context } = client;
    const granted = this.#granted.get(client) ?? new WeakSet();
    this.#granted.set(client, granted);
    const basics = [
      context.globals.get(0)!,
      ...context.all(Factory).filter(({ name }) => name === 'client-node'),
    ];
    const fresh = [
      ...[...sinks]
        .filter(({ owner }) => owner !== client)
        .map((global) => ({ global, permissions: PERMISSION.read })),
      ...basics.map((global) => ({ global, permissions: READ_EXECUTE })),
    ].filter(({ global }) => !granted.has(global));
    for (const { global } of fresh) granted.add(global);
    if (fresh.length > 0)
      client.setPermissions(
        fresh.map(({ global, permissions }) => ({ id: global.id, permissions })),
      );
  }
}
