import * as protocol from '@pipewire-ts/protocol';
import type { Channel } from '../channel.js';
import { invalidArgument } from '../errors.js';
import { ClientProxy } from './client.js';
import { DeviceProxy } from './device.js';
import { FactoryProxy } from './factory.js';
import { LinkProxy } from './link.js';
import { MetadataProxy } from './metadata.js';
import { ModuleProxy } from './module.js';
import { NodeProxy } from './node.js';
import { PortProxy } from './port.js';
import { ProfilerProxy } from './profiler.js';
import { SecurityContextProxy } from './security-context.js';

/** The proxy for each type of global. */
export interface Proxies {
  /** A connected program, with its props and permissions. */
  Client: ClientProxy;
  /** Hardware, with its profiles and routes. */
  Device: DeviceProxy;
  /** A maker of objects, for `createObject`. */
  Factory: FactoryProxy;
  /** A connection between two ports, with its state and format. */
  Link: LinkProxy;
  /** A shared store of values, such as the default devices. */
  Metadata: MetadataProxy;
  /** Code that the daemon has loaded. */
  Module: ModuleProxy;
  /** A sink, a source, a stream or a filter. */
  Node: NodeProxy;
  /** Where media enters or leaves a node. */
  Port: PortProxy;
  /** The timing of each cycle. */
  Profiler: ProfilerProxy;
  /** A maker of sockets for sandboxed programs. */
  SecurityContext: SecurityContextProxy;
}

const CLASSES = {
  Client: ClientProxy,
  Device: DeviceProxy,
  Factory: FactoryProxy,
  Link: LinkProxy,
  Metadata: MetadataProxy,
  Module: ModuleProxy,
  Node: NodeProxy,
  Port: PortProxy,
  Profiler: ProfilerProxy,
  SecurityContext: SecurityContextProxy,
};

/** Makes a proxy on the channel that `open` gives for its interface. */
export function makeProxy<Type extends keyof Proxies>(
  type: Type,
  open: (kind: protocol.Interface) => Channel,
): Proxies[Type] {
  if (!Object.hasOwn(CLASSES, type))
    throw invalidArgument('type', `one of ${Object.keys(CLASSES).join(', ')}`, type);
  const Class = CLASSES[type] as unknown as new (channel: Channel) => Proxies[Type];
  return new Class(open(protocol[`${type}Interface`]));
}
