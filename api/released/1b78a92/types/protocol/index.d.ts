import * as _pipewire_ts_spa_pod from "../spa-pod/index.js";
import { Pod, PipeWireError } from "../spa-pod/index.js";
interface Message {
    id: number;
    opcode: number;
    seq: number;
    payload: Pod;
    fds: readonly number[];
    generation?: number;
}
interface ConnectionHandler {
    message(message: Message): void;
    ended(error: Error): void;
}
declare class Connection {
    #private;
    constructor(fd: number, handler: ConnectionHandler);
    get nextSeq(): number;
    send(message: Omit<Message, "seq">): number;
    close(): void;
}
declare class IdMap<Value> {
    #private;
    get nextId(): number;
    insert(value: Value): number;
    get(id: number): Value | undefined;
    remove(id: number): void;
    values(): IterableIterator<Value>;
}
declare const NO_ID = 4294967295;
declare class ProtocolError extends PipeWireError {
    name: string;
    constructor(message: string, options?: ErrorOptions);
}
declare class FieldReader {
    #private;
    private readonly fields;
    readonly fds: readonly number[];
    constructor(fields: readonly Pod[], fds: readonly number[]);
    get done(): boolean;
    next(): Pod;
    skipNone(): boolean;
    expect<Type extends Pod["type"]>(type: Type): Extract<Pod, {
        type: Type;
    }>;
}
interface Wire<Value> {
    write(value: Value, fields: Pod[], fds: number[]): void;
    read(reader: FieldReader): Value;
}
type Shape = Record<string, Wire<unknown>>;
type ValuesOf<Fields extends Shape> = {
    [Name in keyof Fields]: Fields[Name] extends Wire<infer Value> ? Value : never;
};
type Props = Record<string, string>;
type MessageRows = Record<string, readonly [
    opcode: number,
    fields: Shape
]>;
declare class MessageTable<Rows extends MessageRows = MessageRows> {
    #private;
    readonly types: {
        [Name in keyof Rows]: ValuesOf<Rows[Name][1]>;
    };
    constructor(rows: Rows);
    encode(name: string, args: object): {
        opcode: number;
        payload: Pod;
        fds: number[];
    };
    decode(opcode: number, payload: Pod, fds: readonly number[]): {
        name: string;
        args: object;
    } | undefined;
}
interface Interface<Methods extends MessageRows = MessageRows, Events extends MessageRows = MessageRows> {
    type: string;
    version: number;
    methods: MessageTable<Methods>;
    events: MessageTable<Events>;
}
type MethodsOf<Kind extends Interface> = Kind["methods"]["types"];
type EventsOf<Kind extends Interface> = Kind["events"]["types"];
declare const INTERFACE_PREFIX = "PipeWire:Interface:";
declare const ClientDeviceInterface: {
    type: string;
    version: number;
    methods: MessageTable<{
        info: [
            number,
            {
                info: Wire<ValuesOf<{
                    params: Wire<ValuesOf<{
                        id: Wire<number>;
                        flags: Wire<number>;
                    }>[]>;
                    changeMask: Wire<number>;
                    flags: Wire<number>;
                    props: Wire<Props>;
                }> | null>;
            }
        ];
        result: [
            number,
            {
                seq: Wire<number>;
                result: Wire<number>;
                type: Wire<number>;
                param: Wire<ValuesOf<{
                    id: Wire<number>;
                    index: Wire<number>;
                    next: Wire<number>;
                    param: Wire<_pipewire_ts_spa_pod.Pod>;
                }> | undefined>;
            }
        ];
        event: [
            number,
            {
                event: Wire<_pipewire_ts_spa_pod.Pod>;
            }
        ];
        objectInfo: [
            number,
            {
                id: Wire<number>;
                info: Wire<ValuesOf<{
                    changeMask: Wire<number>;
                    flags: Wire<number>;
                    props: Wire<Props>;
                    type: Wire<string>;
                }> | null>;
            }
        ];
    }>;
    events: MessageTable<{
        sync: [
            number,
            {
                seq: Wire<number>;
            }
        ];
        enumParams: [
            number,
            {
                seq: Wire<number>;
                id: Wire<number>;
                index: Wire<number>;
                count: Wire<number>;
                filter: Wire<_pipewire_ts_spa_pod.Pod | null>;
            }
        ];
        setParam: [
            number,
            {
                id: Wire<number>;
                flags: Wire<number>;
                param: Wire<_pipewire_ts_spa_pod.Pod | null>;
            }
        ];
    }>;
};
declare const ClientNodeInterface: Interface<{
    getNode: [
        number,
        {
            version: Wire<number>;
            newId: Wire<number>;
        }
    ];
    update: [
        number,
        {
            changeMask: Wire<number>;
            params: Wire<_pipewire_ts_spa_pod.Pod[]>;
            info: Wire<ValuesOf<{
                maxInputPorts: Wire<number>;
                maxOutputPorts: Wire<number>;
                changeMask: Wire<number>;
                flags: Wire<number>;
                props: Wire<Props>;
                params: Wire<ValuesOf<{
                    id: Wire<number>;
                    flags: Wire<number>;
                }>[]>;
            }> | null>;
        }
    ];
    portUpdate: [
        number,
        {
            changeMask: Wire<number>;
            params: Wire<_pipewire_ts_spa_pod.Pod[]>;
            info: Wire<ValuesOf<{
                changeMask: Wire<number>;
                flags: Wire<number>;
                rateNum: Wire<number>;
                rateDenom: Wire<number>;
                props: Wire<Props>;
                params: Wire<ValuesOf<{
                    id: Wire<number>;
                    flags: Wire<number>;
                }>[]>;
            }> | null>;
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
    setActive: [
        number,
        {
            active: Wire<boolean>;
        }
    ];
    event: [
        number,
        {
            event: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
    portBuffers: [
        number,
        {
            buffers: Wire<ValuesOf<{
                flags: Wire<number>;
                mapOffset: Wire<number>;
                maxSize: Wire<number>;
                type: Wire<number>;
                fd: Wire<number>;
            }>[][]>;
            mixId: Wire<number>;
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
}, {
    transport: [
        number,
        {
            memId: Wire<number>;
            offset: Wire<number>;
            size: Wire<number>;
            readFd: Wire<number>;
            writeFd: Wire<number>;
        }
    ];
    setParam: [
        number,
        {
            id: Wire<number>;
            flags: Wire<number>;
            param: Wire<_pipewire_ts_spa_pod.Pod | null>;
        }
    ];
    setIo: [
        number,
        {
            memId: Wire<number>;
            offset: Wire<number>;
            size: Wire<number>;
            id: Wire<number>;
        }
    ];
    event: [
        number,
        {
            event: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
    command: [
        number,
        {
            command: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
    addPort: [
        number,
        {
            props: Wire<Props>;
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
    removePort: [
        number,
        {
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
    portSetParam: [
        number,
        {
            id: Wire<number>;
            flags: Wire<number>;
            param: Wire<_pipewire_ts_spa_pod.Pod | null>;
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
    portUseBuffers: [
        number,
        {
            flags: Wire<number>;
            buffers: Wire<ValuesOf<{
                metas: Wire<ValuesOf<{
                    type: Wire<number>;
                    size: Wire<number>;
                }>[]>;
                blocks: Wire<ValuesOf<{
                    flags: Wire<number>;
                    mapOffset: Wire<number>;
                    maxSize: Wire<number>;
                    type: Wire<number>;
                    data: Wire<number>;
                }>[]>;
                memId: Wire<number>;
                offset: Wire<number>;
                size: Wire<number>;
            }>[]>;
            mixId: Wire<number>;
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
    portSetIo: [
        number,
        {
            memId: Wire<number>;
            offset: Wire<number>;
            size: Wire<number>;
            id: Wire<number>;
            mixId: Wire<number>;
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
    setActivation: [
        number,
        {
            memId: Wire<number>;
            offset: Wire<number>;
            size: Wire<number>;
            nodeId: Wire<number>;
            fd: Wire<number>;
        }
    ];
    portSetMixInfo: [
        number,
        {
            peerId: Wire<number>;
            props: Wire<Props>;
            mixId: Wire<number>;
            direction: Wire<number>;
            portId: Wire<number>;
        }
    ];
}>;
declare const CoreInterface: Interface<{
    hello: [
        number,
        {
            version: Wire<number>;
        }
    ];
    sync: [
        number,
        {
            id: Wire<number>;
            seq: Wire<number>;
        }
    ];
    pong: [
        number,
        {
            id: Wire<number>;
            seq: Wire<number>;
        }
    ];
    error: [
        number,
        {
            id: Wire<number>;
            seq: Wire<number>;
            result: Wire<number>;
            message: Wire<string>;
        }
    ];
    getRegistry: [
        number,
        {
            version: Wire<number>;
            newId: Wire<number>;
        }
    ];
    createObject: [
        number,
        {
            factory: Wire<string>;
            type: Wire<string>;
            version: Wire<number>;
            props: Wire<Props>;
            newId: Wire<number>;
        }
    ];
    destroy: [
        number,
        {
            id: Wire<number>;
        }
    ];
}, {
    info: [
        number,
        {
            id: Wire<number>;
            cookie: Wire<number>;
            userName: Wire<string>;
            hostName: Wire<string>;
            version: Wire<string>;
            name: Wire<string>;
            changeMask: Wire<number>;
            props: Wire<Props>;
        }
    ];
    done: [
        number,
        {
            id: Wire<number>;
            seq: Wire<number>;
        }
    ];
    ping: [
        number,
        {
            id: Wire<number>;
            seq: Wire<number>;
        }
    ];
    error: [
        number,
        {
            id: Wire<number>;
            seq: Wire<number>;
            result: Wire<number>;
            message: Wire<string>;
        }
    ];
    removeId: [
        number,
        {
            id: Wire<number>;
        }
    ];
    boundId: [
        number,
        {
            id: Wire<number>;
            globalId: Wire<number>;
        }
    ];
    addMem: [
        number,
        {
            id: Wire<number>;
            type: Wire<number>;
            fd: Wire<number>;
            flags: Wire<number>;
        }
    ];
    removeMem: [
        number,
        {
            id: Wire<number>;
        }
    ];
    boundProps: [
        number,
        {
            id: Wire<number>;
            globalId: Wire<number>;
            props: Wire<Props>;
        }
    ];
}>;
declare const RegistryInterface: Interface<{
    bind: [
        number,
        {
            id: Wire<number>;
            type: Wire<string>;
            version: Wire<number>;
            newId: Wire<number>;
        }
    ];
    destroy: [
        number,
        {
            id: Wire<number>;
        }
    ];
}, {
    global: [
        number,
        {
            id: Wire<number>;
            permissions: Wire<number>;
            type: Wire<string>;
            version: Wire<number>;
            props: Wire<Props>;
        }
    ];
    globalRemove: [
        number,
        {
            id: Wire<number>;
        }
    ];
}>;
declare const ClientInterface: Interface<{
    error: [
        number,
        {
            id: Wire<number>;
            result: Wire<number>;
            message: Wire<string>;
        }
    ];
    updateProperties: [
        number,
        {
            props: Wire<Props>;
        }
    ];
    getPermissions: [
        number,
        {
            index: Wire<number>;
            count: Wire<number>;
        }
    ];
    updatePermissions: [
        number,
        {
            permissions: Wire<ValuesOf<{
                id: Wire<number>;
                permissions: Wire<number>;
            }>[]>;
        }
    ];
}, {
    info: [
        number,
        {
            id: Wire<number>;
            changeMask: Wire<number>;
            props: Wire<Props>;
        }
    ];
    permissions: [
        number,
        {
            index: Wire<number>;
            permissions: Wire<ValuesOf<{
                id: Wire<number>;
                permissions: Wire<number>;
            }>[]>;
        }
    ];
}>;
declare const NodeInterface: Interface<{
    setParam: readonly [
        3,
        {
            readonly id: Wire<number>;
            readonly flags: Wire<number>;
            readonly param: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
    sendCommand: [
        number,
        {
            command: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
    subscribeParams: readonly [
        1,
        {
            readonly ids: Wire<number[]>;
        }
    ];
    enumParams: readonly [
        2,
        {
            readonly seq: Wire<number>;
            readonly id: Wire<number>;
            readonly index: Wire<number>;
            readonly count: Wire<number>;
            readonly filter: Wire<_pipewire_ts_spa_pod.Pod | null>;
        }
    ];
}, {
    info: [
        number,
        {
            id: Wire<number>;
            maxInputPorts: Wire<number>;
            maxOutputPorts: Wire<number>;
            changeMask: Wire<number>;
            inputPorts: Wire<number>;
            outputPorts: Wire<number>;
            state: Wire<number>;
            error: Wire<string | null>;
            props: Wire<Props>;
            params: Wire<ValuesOf<{
                id: Wire<number>;
                flags: Wire<number>;
            }>[]>;
        }
    ];
    param: readonly [
        1,
        {
            readonly seq: Wire<number>;
            readonly id: Wire<number>;
            readonly index: Wire<number>;
            readonly next: Wire<number>;
            readonly param: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
}>;
declare const PortInterface: Interface<{
    readonly subscribeParams: readonly [
        1,
        {
            readonly ids: Wire<number[]>;
        }
    ];
    readonly enumParams: readonly [
        2,
        {
            readonly seq: Wire<number>;
            readonly id: Wire<number>;
            readonly index: Wire<number>;
            readonly count: Wire<number>;
            readonly filter: Wire<_pipewire_ts_spa_pod.Pod | null>;
        }
    ];
}, {
    info: [
        number,
        {
            id: Wire<number>;
            direction: Wire<number>;
            changeMask: Wire<number>;
            props: Wire<Props>;
            params: Wire<ValuesOf<{
                id: Wire<number>;
                flags: Wire<number>;
            }>[]>;
        }
    ];
    param: readonly [
        1,
        {
            readonly seq: Wire<number>;
            readonly id: Wire<number>;
            readonly index: Wire<number>;
            readonly next: Wire<number>;
            readonly param: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
}>;
declare const DeviceInterface: Interface<{
    setParam: readonly [
        3,
        {
            readonly id: Wire<number>;
            readonly flags: Wire<number>;
            readonly param: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
    subscribeParams: readonly [
        1,
        {
            readonly ids: Wire<number[]>;
        }
    ];
    enumParams: readonly [
        2,
        {
            readonly seq: Wire<number>;
            readonly id: Wire<number>;
            readonly index: Wire<number>;
            readonly count: Wire<number>;
            readonly filter: Wire<_pipewire_ts_spa_pod.Pod | null>;
        }
    ];
}, {
    info: [
        number,
        {
            id: Wire<number>;
            changeMask: Wire<number>;
            props: Wire<Props>;
            params: Wire<ValuesOf<{
                id: Wire<number>;
                flags: Wire<number>;
            }>[]>;
        }
    ];
    param: readonly [
        1,
        {
            readonly seq: Wire<number>;
            readonly id: Wire<number>;
            readonly index: Wire<number>;
            readonly next: Wire<number>;
            readonly param: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
}>;
declare const LinkInterface: Interface<{}, {
    info: [
        number,
        {
            id: Wire<number>;
            outputNodeId: Wire<number>;
            outputPortId: Wire<number>;
            inputNodeId: Wire<number>;
            inputPortId: Wire<number>;
            changeMask: Wire<number>;
            state: Wire<number>;
            error: Wire<string | null>;
            format: Wire<_pipewire_ts_spa_pod.Pod | null>;
            props: Wire<Props>;
        }
    ];
}>;
declare const ModuleInterface: Interface<{}, {
    info: [
        number,
        {
            id: Wire<number>;
            name: Wire<string>;
            filename: Wire<string>;
            args: Wire<string | null>;
            changeMask: Wire<number>;
            props: Wire<Props>;
        }
    ];
}>;
declare const FactoryInterface: Interface<{}, {
    info: [
        number,
        {
            id: Wire<number>;
            name: Wire<string>;
            type: Wire<string>;
            version: Wire<number>;
            changeMask: Wire<number>;
            props: Wire<Props>;
        }
    ];
}>;
declare const MetadataInterface: Interface<{
    setProperty: [
        number,
        {
            subject: Wire<number>;
            key: Wire<string | null>;
            type: Wire<string | null>;
            value: Wire<string | null>;
        }
    ];
    clear: [
        number,
        {
            unused: Wire<_pipewire_ts_spa_pod.Pod | null>;
        }
    ];
}, {
    property: [
        number,
        {
            subject: Wire<number>;
            key: Wire<string | null>;
            type: Wire<string | null>;
            value: Wire<string | null>;
        }
    ];
}>;
declare const ClientMetadataInterface: Interface<{
    property: [
        number,
        {
            subject: Wire<number>;
            key: Wire<string | null>;
            type: Wire<string | null>;
            value: Wire<string | null>;
        }
    ];
}, {
    addListener: [
        number,
        {
            unused: Wire<_pipewire_ts_spa_pod.Pod | null>;
        }
    ];
    setProperty: [
        number,
        {
            subject: Wire<number>;
            key: Wire<string | null>;
            type: Wire<string | null>;
            value: Wire<string | null>;
        }
    ];
    clear: [
        number,
        {
            unused: Wire<_pipewire_ts_spa_pod.Pod | null>;
        }
    ];
}>;
declare const ProfilerInterface: Interface<{}, {
    profile: [
        number,
        {
            samples: Wire<_pipewire_ts_spa_pod.Pod>;
        }
    ];
}>;
declare const SecurityContextInterface: Interface<{
    create: [
        number,
        {
            listenFd: Wire<number>;
            closeFd: Wire<number>;
            props: Wire<Props>;
        }
    ];
}, {}>;
export { ClientDeviceInterface, ClientInterface, ClientMetadataInterface, ClientNodeInterface, Connection, type ConnectionHandler, CoreInterface, DeviceInterface, type EventsOf, FactoryInterface, INTERFACE_PREFIX, IdMap, type Interface, LinkInterface, type Message, type MessageRows, MessageTable, MetadataInterface, type MethodsOf, ModuleInterface, NO_ID, NodeInterface, PortInterface, ProfilerInterface, type Props, ProtocolError, RegistryInterface, SecurityContextInterface };
