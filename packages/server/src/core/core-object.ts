import { randomInt } from 'node:crypto';
import { hostname } from 'node:os';
import {
  ClientInterface,
  CoreInterface,
  RegistryInterface,
  type Interface,
} from '@pipewire-ts/protocol';
import { Factory } from './factory.js';
import type { Client } from './client.js';
import type { Context } from './context.js';
import { Global } from './global.js';
import { PERMISSION } from './permissions.js';
import { Refusal } from './refusal.js';
import type { Resource } from './resource.js';

type Kind = typeof CoreInterface;

/** The release of PipeWire whose behaviour the server has, which clients go by. */
export const PROTOCOL_RELEASE = '1.6.3';

/** Global 0, and the methods of each client's first proxy. */
export class CoreObject extends Global<Kind> {
  override readonly removable = false;
  readonly #cookie = randomInt(2 ** 31);

  constructor(context: Context) {
    super(context, CoreInterface, context.props);
    this.register();
  }

  serveClient(core: Resource<Kind>): void {
    const { client } = core;
    core.answer({
      hello: ({ version }) => {
        client.startOver();
        client.coreVersion = Math.max(version, 1);
        core.global = this;
        this.serve(core);
        client.bind(client.open(1, ClientInterface, ClientInterface.version));
      },
      sync: (args) => client.afterRequests(() => void core.send('done', args)),
      pong: ({ seq }) => client.pings.answer(seq),
      error: ({ id, seq, result, message }) =>
        client.resource(id)?.refused(seq, new Refusal(result, message)),
      getRegistry: ({ version, newId }) =>
        serveRegistry(client.open(newId, RegistryInterface, version)),
      createObject: ({ factory: name, type, version, props, newId }) =>
        openProxy(client, newId, () => {
          const factory = this.context
            .all(Factory)
            .find((each) => each.name === name && each.visibleTo(client));
          if (!factory) throw new Refusal('ENOENT', `unknown factory name ${name}`);
          if (type !== factory.product.type)
            throw new Refusal('EPROTO', `${name} makes ${factory.product.type}, not ${type}`);
          return [factory.product, version, (resource) => factory.create(resource, props)];
        }),
      destroy: ({ id }) => {
        const resource = id > 1 && client.resource(id);
        if (!resource) throw new Refusal('ENOENT', `unknown resource ${id}`);
        resource.destroy();
      },
    });
  }

  protected serve(resource: Resource<Kind>): void {
    resource.describe(() => ({
      id: this.id,
      cookie: this.#cookie,
      userName: process.env.USER ?? `${process.getuid?.()}`,
      hostName: hostname(),
      version: PROTOCOL_RELEASE,
      name: this.props['core.name'],
      changeMask: 1,
      props: this.props,
    }));
    if (resource.id !== 0) resource.answer({ sync: (args) => void resource.send('done', args) });
  }
}

type Opening = [
  kind: Interface,
  version: number,
  start: (resource: Resource) => void | Promise<void>,
];

/** A proxy that cannot be opened gets an error, and its id back. */
function openProxy(client: Client, id: number, prepare: () => Opening): void | Promise<void> {
  const seq = client.currentSeq;
  let opening: Opening;
  try {
    opening = prepare();
  } catch (error) {
    opening = [
      RegistryInterface,
      0,
      () => {
        throw error;
      },
    ];
  }
  const [kind, version, start] = opening;
  const resource = client.open(id, kind, version);
  const fail = (error: unknown): void => {
    if (resource.alive) client.refuse(id, seq, error);
    resource.destroy();
  };
  try {
    return start(resource)?.catch(fail);
  } catch (error) {
    fail(error);
  }
}

function serveRegistry(registry: Resource<typeof RegistryInterface>): void {
  const { client } = registry;
  registry.answer({
    bind: ({ id, type, version, newId }) =>
      openProxy(client, newId, () => {
        const global = client.lookUp(id);
        if (global.kind.type !== type) throw new Refusal('ENOENT', `global ${id} is no ${type}`);
        return [global.kind, version, (resource) => global.bind(resource)];
      }),
    destroy: ({ id }) => {
      const global = client.lookUp(id);
      const needed = PERMISSION.write | PERMISSION.execute;
      if (!global.removable || (global.permissionsOf(client) & needed) !== needed)
        throw new Refusal('EPERM', `no permission to destroy ${id}`);
      global.destroy();
    },
  });
  client.registries.add(registry);
}
