export { PipeWireError } from "../spa-pod/index.js";
interface ServerLimits {
    clients: number;
    objects: number;
    objectsPerClient: number;
}
type ServerProps = Record<string, unknown>;
interface SocketOptions {
    name: string;
    access?: "unrestricted" | "restricted";
}
interface ObjectOptions {
    factory: string;
    args?: ServerProps;
    flags?: readonly string[];
}
interface ServerOptions {
    name?: string;
    sockets?: readonly SocketOptions[];
    config?: string;
    props?: ServerProps;
    objects?: readonly ObjectOptions[];
    policy?: boolean;
    limits?: Partial<ServerLimits>;
    onWarning?: (message: string) => void;
}
declare class Server {
    #private;
    readonly remote: string;
    close(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
declare function startServer(options?: ServerOptions): Promise<Server>;
export { type ObjectOptions, Server, type ServerLimits, type ServerOptions, type ServerProps, type SocketOptions, startServer };
