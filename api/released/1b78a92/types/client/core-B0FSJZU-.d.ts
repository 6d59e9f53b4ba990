import { Props, CoreInterface, ClientInterface, Interface, Message, EventsOf, MethodsOf, DeviceInterface, FactoryInterface, LinkInterface, MetadataInterface, ModuleInterface, NodeInterface, PortInterface, ProfilerInterface, SecurityContextInterface } from "../protocol/index.js";
import { PipeWireError, Pod, spaEnums, ParamName, Param, Format, Direction } from "../spa-pod/index.js";
import { EventEmitter } from "node:events";
import { constants } from "node:os";
interface WaitOptions {
    timeout?: number;
    signal?: AbortSignal;
}
declare function withDeadline<Result>({ timeout, signal }: WaitOptions, what: () => string, work: () => Promise<Result>): Promise<Result>;
declare class Emitter<Events extends Record<keyof Events, unknown[]>> extends EventEmitter<Events> {
    notify<Name extends keyof Events & string>(name: Name, ...args: Events[Name]): void;
}
declare class RemoteError extends PipeWireError {
    name: string;
}
declare function invalidArgument(name: string, expected: string, actual: unknown): PipeWireError;
type PropsInit = Record<string, string | number | boolean | undefined>;
declare function toProps(init: PropsInit): Props;
type CoreMessages = EventsOf<typeof CoreInterface>;
interface SessionObserver {
    events: Handlers<typeof CoreInterface>;
    ended(reason: PipeWireError): void;
}
type SharedMemory = Omit<CoreMessages["addMem"], "id">;
declare class Session {
    #private;
    readonly core: Channel<typeof CoreInterface>;
    readonly client: Channel<typeof ClientInterface>;
    endReason?: PipeWireError;
    readonly hostedNodes: Map<number, (id: number, param: Pod) => void>;
    highestGlobalId: number;
    constructor(fd: number, props: Props, observer: SessionObserver);
    open<Kind extends Interface>(kind: Kind, announce: (newId: number) => void): Channel<Kind>;
    create<Kind extends Interface>(factory: string, kind: Kind, props: Props): Channel<Kind>;
    send(id: number, { opcode, payload, fds }: Pick<Message, "opcode" | "payload" | "fds">): void;
    sync(): Promise<void>;
    request(send?: () => void): Promise<void>;
    memory(id: number): SharedMemory;
    end(reason: PipeWireError): void;
}
type Handlers<Kind extends Interface> = {
    [Name in keyof EventsOf<Kind>]?: (args: EventsOf<Kind>[Name], seq: number) => void;
};
interface Lifecycle {
    bound?(globalId: number): void;
    pinged?(pong: () => void): void;
    failed?(error: Error): void;
    removed?(reason?: Error): void;
}
declare class Channel<Kind extends Interface = Interface> {
    readonly session: Session;
    readonly kind: Kind;
    readonly id: number;
    handlers: Handlers<Kind>;
    lifecycle: Lifecycle;
    alive: boolean;
    constructor(session: Session, kind: Kind, id: number);
    send<Name extends keyof MethodsOf<Kind> & string>(method: Name, args: MethodsOf<Kind>[Name]): void;
    destroy(): void;
}
type Permission = "read" | "write" | "execute" | "metadata" | "link";
interface ProxyEvents {
    error: [
        error: Error
    ];
    close: [
    ];
}
declare abstract class ObjectProxy<Kind extends Interface, Events extends ProxyEvents & Record<keyof Events, unknown[]>> extends Emitter<Events> {
    #private;
    protected readonly channel: Channel<Kind>;
    get id(): number;
    get closed(): boolean;
    close(): void;
    [Symbol.dispose](): void;
    protected call<Name extends keyof MethodsOf<Kind> & string>(method: Name, args: MethodsOf<Kind>[Name]): Promise<void>;
}
interface ClientInfo {
    id: number;
    props: Props;
}
interface PermissionRule {
    id: number | "default";
    permissions: Permission[];
}
interface ClientEvents extends ProxyEvents {
    info: [
        info: ClientInfo
    ];
    permissions: [
        rules: PermissionRule[]
    ];
}
declare class ClientProxy extends ObjectProxy<typeof ClientInterface, ClientEvents> {
    #private;
    info: ClientInfo;
    updateProps(props: PropsInit): Promise<void>;
    getPermissions(): Promise<PermissionRule[]>;
    updatePermissions(rules: readonly PermissionRule[]): Promise<void>;
    sendError(globalId: number, code: keyof typeof constants.errno, message: string): Promise<void>;
}
type ObjectParamName = Exclude<ParamName, "Profiler">;
type ParamId = (typeof spaEnums.param.names)[number] | number;
interface ParamInfo {
    name: ParamId;
    readable: boolean;
    writable: boolean;
    serial: boolean;
}
interface ParamEvents extends ProxyEvents {
    param: [
        event: {
            name: ParamId;
            index: number;
            pod: Pod;
        }
    ];
}
declare abstract class ParamProxy<Kind extends Interface, Events extends ParamEvents & Record<keyof Events, unknown[]>> extends ObjectProxy<Kind, Events> {
    #private;
    enumParams<Name extends ObjectParamName>(name: Name, filter?: Param<Name>): Promise<Param<Name>[]>;
    enumParamPods(name: ParamId, filter?: Pod): Promise<Pod[]>;
    subscribeParams(names: readonly ParamId[]): Promise<void>;
}
interface DeviceInfo {
    id: number;
    props: Props;
    params: ParamInfo[];
}
interface DeviceEvents extends ParamEvents {
    info: [
        info: DeviceInfo
    ];
}
declare class DeviceProxy extends ParamProxy<typeof DeviceInterface, DeviceEvents> {
    info: DeviceInfo;
    setParam<Name extends ObjectParamName>(name: Name, value: Param<Name>): Promise<void>;
    setParam(name: ParamId, value: Pod): Promise<void>;
}
interface FactoryInfo {
    id: number;
    name: string;
    type: string;
    version: number;
    props: Props;
}
interface FactoryEvents extends ProxyEvents {
    info: [
        info: FactoryInfo
    ];
}
declare class FactoryProxy extends ObjectProxy<typeof FactoryInterface, FactoryEvents> {
    info: FactoryInfo;
}
declare const STATES$1: readonly [
    "error",
    "unlinked",
    "init",
    "negotiating",
    "allocating",
    "paused",
    "active"
];
interface LinkInfo {
    id: number;
    outputNodeId: number;
    outputPortId: number;
    inputNodeId: number;
    inputPortId: number;
    state: (typeof STATES$1)[number] | number;
    error: string | null;
    format: Format | null;
    formatPod: Pod | null;
    props: Props;
}
interface LinkEvents extends ProxyEvents {
    info: [
        info: LinkInfo
    ];
}
declare class LinkProxy extends ObjectProxy<typeof LinkInterface, LinkEvents> {
    info: LinkInfo;
}
interface MetadataEntry {
    subject: number;
    key: string;
    type: string | null;
    value: string;
}
interface MetadataEvents extends ProxyEvents {
    property: [
        change: Omit<MetadataEntry, "value"> & {
            value: string | null;
        }
    ];
}
declare class MetadataProxy extends ObjectProxy<typeof MetadataInterface, MetadataEvents> {
    #private;
    get entries(): MetadataEntry[];
    get(subject: number, key: string): string | undefined;
    set(subject: number, key: string, value: string | null, type?: string | null): Promise<void>;
    clear(subject?: number): Promise<void>;
}
interface ModuleInfo {
    id: number;
    name: string;
    filename: string;
    args: string | null;
    props: Props;
}
interface ModuleEvents extends ProxyEvents {
    info: [
        info: ModuleInfo
    ];
}
declare class ModuleProxy extends ObjectProxy<typeof ModuleInterface, ModuleEvents> {
    info: ModuleInfo;
}
declare const STATES: readonly [
    "error",
    "creating",
    "suspended",
    "idle",
    "running"
];
interface NodeInfo {
    id: number;
    maxInputPorts: number;
    maxOutputPorts: number;
    inputPorts: number;
    outputPorts: number;
    state: (typeof STATES)[number] | number;
    error: string | null;
    props: Props;
    params: ParamInfo[];
}
interface NodeEvents extends ParamEvents {
    info: [
        info: NodeInfo
    ];
}
declare class NodeProxy extends ParamProxy<typeof NodeInterface, NodeEvents> {
    info: NodeInfo;
    setParam<Name extends ObjectParamName>(name: Name, value: Param<Name>): Promise<void>;
    setParam(name: ParamId, value: Pod): Promise<void>;
    sendCommand(command: (typeof spaEnums.nodeCommand.names)[number] | number | Pod): Promise<void>;
}
interface PortInfo {
    id: number;
    direction: Direction;
    props: Props;
    params: ParamInfo[];
}
interface PortEvents extends ParamEvents {
    info: [
        info: PortInfo
    ];
}
declare class PortProxy extends ParamProxy<typeof PortInterface, PortEvents> {
    info: PortInfo;
}
interface ProfilerEvents extends ProxyEvents {
    profile: [
        sample: Param<"Profiler">
    ];
}
declare class ProfilerProxy extends ObjectProxy<typeof ProfilerInterface, ProfilerEvents> {
}
declare class SecurityContextProxy extends ObjectProxy<typeof SecurityContextInterface, ProxyEvents> {
    create(options: {
        listenFd: number;
        closeFd: number;
        props: PropsInit;
    }): Promise<void>;
}
interface Proxies {
    Client: ClientProxy;
    Device: DeviceProxy;
    Factory: FactoryProxy;
    Link: LinkProxy;
    Metadata: MetadataProxy;
    Module: ModuleProxy;
    Node: NodeProxy;
    Port: PortProxy;
    Profiler: ProfilerProxy;
    SecurityContext: SecurityContextProxy;
}
interface Global {
    readonly id: number;
    readonly type: string;
    readonly version: number;
    readonly permissions: readonly Permission[];
    readonly props: Readonly<Props>;
}
interface RegistryEvents {
    add: [
        global: Global
    ];
    remove: [
        global: Global
    ];
}
declare class Registry extends Emitter<RegistryEvents> {
    #private;
    get globals(): ReadonlyMap<number, Global>;
    bind<Type extends keyof Proxies>(id: number, type: Type): Promise<Proxies[Type]>;
    destroy(id: number): Promise<void>;
}
interface ConnectOptions extends WaitOptions {
    remote?: string;
    props?: PropsInit;
    fd?: number;
    reconnect?: boolean;
}
interface CoreInfo {
    id: number;
    cookie: number;
    userName: string;
    hostName: string;
    version: string;
    name: string;
    props: Props;
}
interface CoreEvents {
    info: [
        info: CoreInfo
    ];
    error: [
        error: RemoteError,
        id: number
    ];
    disconnect: [
        error: PipeWireError
    ];
    reconnect: [
    ];
    close: [
    ];
    done: [
        event: {
            id: number;
            seq: number;
        }
    ];
    ping: [
        event: {
            id: number;
            seq: number;
        }
    ];
    removeId: [
        event: {
            id: number;
        }
    ];
    boundId: [
        event: {
            id: number;
            globalId: number;
        }
    ];
    boundProps: [
        event: {
            id: number;
            globalId: number;
            props: Props;
        }
    ];
    addMem: [
        event: {
            id: number;
            type: number;
            fd: number;
            flags: number;
        }
    ];
    removeMem: [
        event: {
            id: number;
        }
    ];
}
declare class Core extends Emitter<CoreEvents> {
    #private;
    readonly registry: Registry;
    info: CoreInfo;
    readonly props: Readonly<Props>;
    get client(): ClientProxy;
    get closed(): boolean;
    createObject<Type extends "Node" | "Link" | "Device">(factory: string, type: Type, props?: PropsInit): Promise<Proxies[Type]>;
    sync(): Promise<void>;
    close(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
declare function connect(options?: ConnectOptions): Promise<Core>;
export { type ProfilerEvents as A, ProfilerProxy as B, ClientProxy as C, DeviceProxy as D, Emitter as E, type FactoryEvents as F, type Global as G, type PropsInit as H, type Proxies as I, type ProxyEvents as J, type RegistryEvents as K, LinkProxy as L, type MetadataEntry as M, NodeProxy as N, type ObjectParamName as O, PortProxy as P, RemoteError as Q, Registry as R, SecurityContextProxy as S, connect as T, Session as U, Channel as V, type WaitOptions as W, type Handlers as X, invalidArgument as Y, toProps as Z, withDeadline as _, type LinkInfo as a, type NodeInfo as b, Core as c, type ClientEvents as d, type ClientInfo as e, type ConnectOptions as f, type CoreEvents as g, type CoreInfo as h, type DeviceEvents as i, type DeviceInfo as j, type FactoryInfo as k, FactoryProxy as l, type LinkEvents as m, type MetadataEvents as n, MetadataProxy as o, type ModuleEvents as p, type ModuleInfo as q, ModuleProxy as r, type NodeEvents as s, type ParamEvents as t, type ParamId as u, type ParamInfo as v, type Permission as w, type PermissionRule as x, type PortEvents as y, type PortInfo as z };
