import { INTERFACE_PREFIX, type Interface } from '../interface.js';
import { ClientDeviceInterface } from '../interfaces/client-device.js';
import { ClientNodeInterface } from '../interfaces/client-node.js';
import { ClientInterface, CoreInterface, RegistryInterface } from '../interfaces/core.js';
import * as globals from '../interfaces/objects.js';
import type { Props } from '../wire.js';
import { quote } from './log.js';

const { ClientMetadataInterface, ...bindable } = globals;
const BOUND: Interface[] = [CoreInterface, ClientInterface, ...Object.values(bindable)];
/** A client that creates one of the first three implements it, so the messages differ. */
const CREATED: Interface[] = [
  ClientNodeInterface,
  ClientDeviceInterface,
  ClientMetadataInterface,
  ...BOUND,
];
/** A client can name ids that the server refuses and never removes. */
const MAX_OBJECTS = 1 << 17;

/** What the trace knows of one object of a connection. */
export interface TracedObject {
  readonly id: number;
  /** Undefined for an interface that only a newer peer knows. */
  readonly kind?: Interface;
  globalId?: number;
  /** The `node.name`, in quotes. */
  name?: string;
}

/** A decoded message. */
export interface Call {
  object: TracedObject;
  name: string;
  args: object;
}

/** The fields of the core's and the registry's messages that say what an id means. */
interface Naming {
  id: number;
  newId?: number;
  globalId: number;
  type: string;
  props?: Props;
}

/** Such as `Node#12`. */
export function labelOf({ id, kind }: TracedObject): string {
  return `${kind?.type.replace(INTERFACE_PREFIX, '') ?? 'unknown'}#${id}`;
}

/** The objects of one connection, as learnt from the messages that make and remove them. */
export class TracedObjects {
  readonly #byId = new Map<number, TracedObject>([
    [0, { id: 0, kind: CoreInterface }],
    [1, { id: 1, kind: ClientInterface }],
  ]);

  get(id: number): TracedObject {
    return this.#byId.get(id) ?? { id };
  }

  follow({ object, name, args }: Call): void {
    const { id, newId, globalId, type, props } = args as Naming;
    if (newId !== undefined && !this.#byId.has(newId) && this.#byId.size < MAX_OBJECTS) {
      const fixed = { getRegistry: RegistryInterface, getNode: globals.NodeInterface }[name];
      const kind = fixed ?? (name === 'bind' ? BOUND : CREATED).find((each) => each.type === type);
      const nodeName = props?.['node.name'];
      this.#byId.set(newId, { id: newId, kind, name: nodeName && quote(nodeName) });
    }
    if (object.kind === globals.NodeInterface && props?.['node.name'])
      object.name = quote(props['node.name']);
    if (object.kind !== CoreInterface) return;
    if (name === 'boundId' || name === 'boundProps') this.get(id).globalId = globalId;
    if (name === 'removeId' && id > 1) this.#byId.delete(id);
    // A portal hands its connection on to an application, which starts over.
    if (name === 'hello') for (const old of this.#byId.keys()) if (old > 1) this.#byId.delete(old);
  }
}
