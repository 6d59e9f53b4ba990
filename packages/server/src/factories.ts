import {
  ClientDeviceInterface,
  ClientMetadataInterface,
  ClientNodeInterface,
  DeviceInterface,
  LinkInterface,
  NodeInterface,
  type Interface,
  type Props,
} from '@pipewire-ts/protocol';
import type { Context } from './core/context.js';
import type { Global } from './core/global.js';
import { isTrue } from './core/props.js';
import { Refusal } from './core/refusal.js';
import type { Resource } from './core/resource.js';
import type { Settings } from './graph/settings.js';
import type { Hosted, Hosting } from './hosting.js';
import { Device } from './objects/device.js';
import { Factory, Module } from './objects/factory.js';
import { createLink } from './objects/link-factory.js';
import { Metadata } from './objects/metadata.js';
import { Node } from './objects/node.js';

export const MODULE_PREFIX = 'libpipewire-module-';

/** The modules that are always there. */
export const BUILT_IN_MODULES = [
  ...['rt', 'protocol-native', 'access', 'profiler', 'metadata', 'client-node', 'client-device'],
  ...['adapter', 'spa-node-factory', 'spa-device-factory', 'link-factory'],
];

/** An object lasts as long as the proxy that made it, unless it lingers. */
function bindToCreator(resource: Resource, global: Global, props: Props): void {
  if (resource.alive) global.bind(resource);
  if (!isTrue(props['object.linger'])) resource.whenDestroyed(() => global.destroy());
}

export function installFactories(
  context: Context,
  settings: Settings,
  hosting: () => Hosting,
): void {
  const modules = new Map(
    BUILT_IN_MODULES.map((name) => [name, new Module(context, MODULE_PREFIX + name)]),
  );
  const add = <Product extends Interface>(
    name: string,
    product: Product,
    make: (resource: Resource<Product>, props: Props) => void | Promise<void>,
  ): unknown =>
    new Factory(modules.get(name)!, name, product, (resource, props) =>
      make(resource as Resource<Product>, props),
    );
  const hosted =
    (start: (props: Props) => Promise<Hosted>) => async (resource: Resource, props: Props) => {
      const thing = await start(props);
      const global = context.globals.get(thing.id ?? -1);
      if (global) return bindToCreator(resource, global, props);
      await thing.close();
      throw new Refusal('EINVAL', `${props['factory.name']} makes no object`);
    };

  add('client-node', ClientNodeInterface, (resource, props) =>
    new Node(resource, props).introduce(settings),
  );
  add(
    'client-device',
    ClientDeviceInterface,
    (resource, props) => void new Device(resource, props),
  );
  add(
    'metadata',
    ClientMetadataInterface,
    (resource, props) =>
      void new Metadata(context, { ...props, ...resource.client.ownership }, resource),
  );
  add('link-factory', LinkInterface as Interface, (resource, props) => {
    const { client } = resource;
    const owned = isTrue(props['object.linger']) ? props : { ...props, ...client.ownership };
    bindToCreator(resource, createLink(context, owned, client), props);
  });
  for (const name of ['adapter', 'spa-node-factory'])
    add(
      name,
      NodeInterface as Interface,
      hosted((props) => hosting().node(props)),
    );
  add(
    'spa-device-factory',
    DeviceInterface as Interface,
    hosted((props) => hosting().device(props)),
  );
}
