import { Props } from "../protocol/index.js";
export { ClientDeviceInterface, ClientNodeInterface, EventsOf, NO_ID } from "../protocol/index.js";
import { c as Core, U as Session } from "./core-B0FSJZU-.js";
export { V as Channel, E as Emitter, X as Handlers, Y as invalidArgument, Z as toProps, _ as withDeadline } from "./core-B0FSJZU-.js";
import "../spa-pod/index.js";
import "node:events";
import "node:os";
declare function volumesToGains(volume: number | readonly number[], channels: number): number[];
declare function configureStreamProps(given: Props): Promise<Props>;
interface Dependant {
    interrupted(reason: Error): void;
    restored(): void;
    ended(reason: Error): void;
}
declare function internalsOf(core: Core): {
    session: Session;
    cleanUps: Set<Promise<unknown>>;
    dependants: Set<Dependant>;
    reconnects: boolean;
    nodeSession(): Session;
};
declare function liveSession(core: Core): Session;
export { type Dependant, Session, configureStreamProps, internalsOf, liveSession, volumesToGains };
