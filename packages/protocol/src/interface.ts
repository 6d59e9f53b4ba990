import type { Pod } from '@pipewire-ts/spa-pod';
import { FieldReader, group, struct, type Shape, type ValuesOf, type Wire } from './wire.js';

/** The messages that go one way, each with its opcode and fields. */
export type MessageRows = Record<string, readonly [opcode: number, fields: Shape]>;

/** Encodes and decodes the messages that go one way. */
export class MessageTable<Rows extends MessageRows = MessageRows> {
  /** For type inference only. */
  declare readonly types: { [Name in keyof Rows]: ValuesOf<Rows[Name][1]> };
  readonly #byName = new Map<string, { opcode: number; wire: Wire<ValuesOf<Shape>> }>();
  readonly #names = new Map<number, string>();

  /** Builds the encoder and the decoder of each row. */
  constructor(rows: Rows) {
    for (const [name, [opcode, fields]] of Object.entries(rows)) {
      this.#byName.set(name, { opcode, wire: struct(group(fields)) });
      this.#names.set(opcode, name);
    }
  }

  /**
   * Turns a message's name and arguments into the parts that `Connection.send` takes. No fd is
   * duplicated.
   */
  encode(name: string, args: object): { opcode: number; payload: Pod; fds: number[] } {
    const { opcode, wire } = this.#byName.get(name)!;
    const fields: Pod[] = [];
    const fds: number[] = [];
    wire.write(args as ValuesOf<Shape>, fields, fds);
    return { opcode, payload: fields[0], fds };
  }

  /**
   * A message's name and arguments. Undefined for an opcode that only a newer peer knows. Throws a
   * {@link ProtocolError} if the payload has another form.
   */
  decode(
    opcode: number,
    payload: Pod,
    fds: readonly number[],
  ): { name: string; args: object } | undefined {
    const name = this.#names.get(opcode);
    if (name === undefined) return undefined;
    return { name, args: this.#byName.get(name)!.wire.read(new FieldReader([payload], fds)) };
  }
}

/** A kind of object: the methods that clients send to it, and the events that it sends back. */
export interface Interface<
  Methods extends MessageRows = MessageRows,
  Events extends MessageRows = MessageRows,
> {
  /** As on the wire, such as `PipeWire:Interface:Node`. */
  type: string;
  /** The newest version of the interface that these tables speak. */
  version: number;
  /** The messages from a client to the daemon. */
  methods: MessageTable<Methods>;
  /** The messages from the daemon to a client. */
  events: MessageTable<Events>;
}

/** The arguments of each method of an interface. */
export type MethodsOf<Kind extends Interface> = Kind['methods']['types'];

/** The arguments of each event of an interface. */
export type EventsOf<Kind extends Interface> = Kind['events']['types'];

/** What the names of PipeWire's own interfaces start with. */
export const INTERFACE_PREFIX = 'PipeWire:Interface:';

export function defineInterface<Methods extends MessageRows, Events extends MessageRows>(
  name: string,
  version: number,
  rows: { methods: Methods; events: Events },
): Interface<Methods, Events> {
  return {
    type: INTERFACE_PREFIX + name,
    version,
    methods: new MessageTable(rows.methods),
    events: new MessageTable(rows.events),
  };
}
