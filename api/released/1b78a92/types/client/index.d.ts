import { Props } from "../protocol/index.js";
export { Props, ProtocolError } from "../protocol/index.js";
import { Direction, Param, PipeWireError } from "../spa-pod/index.js";
export { Param, PipeWireError, anyOf, decodeParam, defaultOf, isChoice, oneOf, range, stepped } from "../spa-pod/index.js";
import { C as ClientProxy, P as PortProxy, L as LinkProxy, a as LinkInfo, N as NodeProxy, b as NodeInfo, D as DeviceProxy, E as Emitter, W as WaitOptions, c as Core } from "./core-B0FSJZU-.js";
export { d as ClientEvents, e as ClientInfo, f as ConnectOptions, g as CoreEvents, h as CoreInfo, i as DeviceEvents, j as DeviceInfo, F as FactoryEvents, k as FactoryInfo, l as FactoryProxy, G as Global, m as LinkEvents, M as MetadataEntry, n as MetadataEvents, o as MetadataProxy, p as ModuleEvents, q as ModuleInfo, r as ModuleProxy, s as NodeEvents, O as ObjectParamName, t as ParamEvents, u as ParamId, v as ParamInfo, w as Permission, x as PermissionRule, y as PortEvents, z as PortInfo, A as ProfilerEvents, B as ProfilerProxy, H as PropsInit, I as Proxies, J as ProxyEvents, R as Registry, K as RegistryEvents, Q as RemoteError, S as SecurityContextProxy, T as connect } from "./core-B0FSJZU-.js";
import "node:events";
import "node:os";
declare const KEYS: {
    sink: string;
    source: string;
    videoSource: string;
};
type DefaultKind = keyof typeof KEYS;
declare abstract class GraphMember<Proxy extends {
    readonly id: number;
    readonly info: {
        props: Props;
    };
}> {
    readonly proxy: Proxy;
    get id(): number;
    get props(): Readonly<Props>;
}
declare class GraphClient extends GraphMember<ClientProxy> {
    readonly type = "Client";
    get name(): string;
}
declare class GraphPort extends GraphMember<PortProxy> {
    readonly type = "Port";
    get name(): string;
    get direction(): Direction;
    get channel(): string | undefined;
    get node(): GraphNode | undefined;
    get links(): GraphLink[];
}
declare class GraphLink extends GraphMember<LinkProxy> {
    readonly type = "Link";
    get state(): LinkInfo["state"];
    get output(): GraphPort | undefined;
    get input(): GraphPort | undefined;
}
declare class GraphNode extends GraphMember<NodeProxy> {
    #private;
    readonly type = "Node";
    get name(): string;
    get description(): string;
    get mediaClass(): string | undefined;
    get state(): NodeInfo["state"];
    get client(): GraphClient | undefined;
    get device(): GraphDevice | undefined;
    get ports(): GraphPort[];
    get channelVolumes(): number[];
    get volume(): number | undefined;
    get muted(): boolean | undefined;
    setVolume(volume: number | readonly number[]): Promise<void>;
    setMuted(muted: boolean): Promise<void>;
    moveTo(target: GraphNode | null): Promise<void>;
}
declare class GraphDevice extends GraphMember<DeviceProxy> {
    #private;
    readonly type = "Device";
    get name(): string;
    get description(): string;
    get nodes(): GraphNode[];
    get profiles(): Param<"Profile">[];
    get activeProfile(): Param<"Profile"> | undefined;
    get routes(): Param<"Route">[];
    get activeRoutes(): Param<"Route">[];
    setProfile(name: string): Promise<void>;
    setRoute(name: string): Promise<void>;
}
interface NodeConditions {
    id?: number;
    name?: string | RegExp;
    mediaClass?: string | RegExp;
    application?: string | RegExp;
    props?: Record<string, string | RegExp>;
}
type NodeMatch = NodeConditions | ((node: GraphNode) => boolean) | GraphNode;
interface RoutingRuleOptions {
    match?: NodeMatch;
    exclude?: NodeMatch | readonly NodeMatch[];
    to: NodeMatch;
}
interface RoutingRuleEvents {
    error: [
        error: Error
    ];
}
declare class RoutingRule extends Emitter<RoutingRuleEvents> {
    #private;
    sync(): Promise<void>;
    close(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
type GraphObject = GraphNode | GraphPort | GraphLink | GraphDevice | GraphClient;
interface GraphEvents {
    add: [
        object: GraphObject
    ];
    change: [
        object: GraphObject
    ];
    remove: [
        object: GraphObject
    ];
    defaultChange: [
        kind: DefaultKind,
        node: GraphNode | undefined
    ];
    disconnect: [
        error: PipeWireError
    ];
    reconnect: [
    ];
    close: [
    ];
}
interface LinkOptions extends WaitOptions {
    linger?: boolean;
    passive?: boolean;
}
declare class Graph extends Emitter<GraphEvents> {
    #private;
    readonly nodes: ReadonlyMap<number, GraphNode>;
    readonly ports: ReadonlyMap<number, GraphPort>;
    readonly links: ReadonlyMap<number, GraphLink>;
    readonly devices: ReadonlyMap<number, GraphDevice>;
    readonly clients: ReadonlyMap<number, GraphClient>;
    get closed(): boolean;
    sync(): Promise<void>;
    findNodes(match: NodeMatch): GraphNode[];
    waitForNode(match: NodeMatch, options?: WaitOptions): Promise<GraphNode>;
    link(from: GraphNode | GraphPort, to: GraphNode | GraphPort, options?: LinkOptions): Promise<GraphLink[]>;
    unlink(from: GraphNode | GraphPort, to: GraphNode | GraphPort): Promise<void>;
    routeStreams(options: RoutingRuleOptions): RoutingRule;
    getDefault(kind: DefaultKind): GraphNode | undefined;
    setDefault(kind: DefaultKind, node: GraphNode | null, options?: WaitOptions): Promise<void>;
    close(): void;
    [Symbol.dispose](): void;
}
declare function openGraph(core: Core, options?: WaitOptions): Promise<Graph>;
export { ClientProxy, Core, type DefaultKind, DeviceProxy, Graph, GraphClient, GraphDevice, type GraphEvents, GraphLink, GraphNode, type GraphObject, GraphPort, LinkInfo, type LinkOptions, LinkProxy, type NodeConditions, NodeInfo, type NodeMatch, NodeProxy, PortProxy, RoutingRule, type RoutingRuleEvents, type RoutingRuleOptions, WaitOptions, openGraph };
