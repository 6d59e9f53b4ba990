export { ProtocolError, type Props } from '@pipewire-ts/protocol';
export {
  anyOf,
  decodeParam,
  defaultOf,
  isChoice,
  oneOf,
  PipeWireError,
  range,
  stepped,
  type ErrorCode,
  type Param,
} from '@pipewire-ts/spa-pod';
export {
  readConfig,
  type Config,
  type ConfigModule,
  type ConfigObject,
  type ConfigProgram,
  type ReadConfigOptions,
} from './config/read-config.js';
export type { ConfigFile } from './config/files.js';
export { readConfigFiles } from './config/read-files.js';
export { matchRules } from './config/rules.js';
export { connect, type ConnectOptions, type Core, type CoreEvents, type CoreInfo } from './core.js';
export type { WaitOptions } from './deadline.js';
export { RemoteError } from './errors.js';
export type { DefaultKind } from './graph/defaults.js';
export type { GraphDevice } from './graph/device.js';
export { openGraph, type Graph, type GraphEvents, type LinkOptions } from './graph/graph.js';
export type { NodeConditions, NodeMatch } from './graph/match.js';
export type { GraphClient, GraphLink, GraphPort } from './graph/members.js';
export type { GraphNode } from './graph/node.js';
export type { RoutingRuleEvents, RoutingRuleOptions, RoutingRule } from './graph/routing-rule.js';
export type { GraphObject } from './graph/tracker.js';
export type { Permission } from './permissions.js';
export type { PropsInit } from './props.js';
export type { ClientEvents, ClientInfo, ClientProxy, PermissionRule } from './proxies/client.js';
export type { DeviceEvents, DeviceInfo, DeviceProxy } from './proxies/device.js';
export type { FactoryEvents, FactoryInfo, FactoryProxy } from './proxies/factory.js';
export type { Proxies } from './proxies/kinds.js';
export type { LinkEvents, LinkInfo, LinkProxy } from './proxies/link.js';
export type { MetadataEntry, MetadataEvents, MetadataProxy } from './proxies/metadata.js';
export type { ModuleEvents, ModuleInfo, ModuleProxy } from './proxies/module.js';
export type { NodeEvents, NodeInfo, NodeProxy } from './proxies/node.js';
export type { ObjectParamName, ParamEvents, ParamId, ParamInfo } from './proxies/params.js';
export type { PortEvents, PortInfo, PortProxy } from './proxies/port.js';
export type { ProfilerEvents, ProfilerProxy } from './proxies/profiler.js';
export type { ProxyEvents } from './proxies/proxy.js';
export type { SecurityContextProxy, SecuritySocket } from './proxies/security-context.js';
export type { Global, Registry, RegistryEvents } from './registry.js';
