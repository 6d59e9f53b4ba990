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
import { MODULE_PREFIX } from './config/server-config.js';
import type { Context } from './core/context.js';
import type { Global } from './core/global.js';
import { isTrue } from './core/props.js';
import type { Resource } from './core/resource.js';
import type { Settings } from './graph/settings.js';
import type { Hosting } from './hosting/hosting.js';
import { Orders } from './hosting/orders.js';
import { Device } from './objects/device.js';
import { Factory, Module } from './core/factory.js';
import { createLink, whenPortsSettle } from './objects/link-factory.js';
import { Metadata } from './objects/metadata.js';
import { Node } from './objects/node.js';

/** The modules that are always there. */
export const BUILT_IN_MODULES = [
  ...['rt', 'protocol-native', 'access', 'profiler', 'metadata', 'client-node', 'client-device'],
  ...['adapter', 'spa-node-factory', 'spa-device-factory', 'link-factory'],
];

/** An object lasts as long as the proxy that made it, unless it lingers. */
function bindToCreator(resource: Resource, global: Global, props: Props): void {
  if (!isTrue(props['object.linger'])) resource.whenDestroyed(() => global.destroy());
  if (resource.alive && !global.destroyed) global.bind(resource);
}

/** `switchedOff` names the modules that clients do not get. */
export function installFactories(
  context: Context,
  settings: Settings,
  hosting: () => Hosting,
  switchedOff: readonly string[],
): void {
  const modules = new Map(
    BUILT_IN_MODULES.map((name) => [name, new Module(context, MODULE_PREFIX + name)]),
  );
  const add = <Product extends Interface>(
    name: string,
    product: Product,
    make: (resource: Resource<Product>, props: Props) => void | Promise<void>,
  ): void => {
    const module = modules.get(name)!;
    const factory = new Factory(module, name, product, (resource, props) =>
      make(resource as Resource<Product>, props),
    );
    module.switchedOff = factory.switchedOff = switchedOff.includes(name);
  };
  const orders = new Orders(hosting);
  const hosted = (kind: 'node' | 'device') => (resource: Resource, props: Props) =>
    orders
      .make(resource, kind, props)
      .then((global) => global && bindToCreator(resource, global, props));

  add('client-node', ClientNodeInterface, (resource, props) =>
    new Node(resource, props, settings).introduce(),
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
    const make = (): void => {
      if (client.destroyed || (!resource.alive && !isTrue(props['object.linger']))) return;
      const link = createLink(context, owned, client);
      bindToCreator(resource, link, props);
      link.failIfFormatsDiffer();
    };
    return whenPortsSettle(props, client)?.then(make) ?? make();
  });
  for (const name of ['adapter', 'spa-node-factory'])
    add(name, NodeInterface as Interface, hosted('node'));
  add('spa-device-factory', DeviceInterface as Interface, hosted('device'));
}
