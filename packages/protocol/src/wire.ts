// The building blocks of message tables. Each one both writes and reads its part of a payload.
import { PipeWireError, type Pod, type PodValues, type PodValueType } from '@pipewire-ts/spa-pod';
import { TYPE_IDS } from '@pipewire-ts/spa-pod/internal';

/** The id that stands for no object. */
export const NO_ID = 0xffffffff;

/** The peer sent something that is not PipeWire's protocol. The code is `ERR_PROTOCOL`. */
export class ProtocolError extends PipeWireError {
  override name = 'ProtocolError';

  /** `message` says what was expected, and what came. */
  constructor(message: string, options?: ErrorOptions) {
    super('ERR_PROTOCOL', message, options);
  }
}

/** Takes the fields of a struct in turn. */
export class FieldReader {
  #next = 0;

  /** Starts at the first of `fields`. */
  constructor(
    private readonly fields: readonly Pod[],
    /** The message's file descriptors, which fields name by index. */
    readonly fds: readonly number[],
  ) {}

  /** Whether every field has been taken. */
  get done(): boolean {
    return this.#next >= this.fields.length;
  }

  /** Takes the next field. Throws a {@link ProtocolError} if none is left. */
  next(): Pod {
    if (this.done) throw new ProtocolError('A message has too few fields.');
    return this.fields[this.#next++];
  }

  /** Skips the next field if it is None. */
  skipNone(): boolean {
    return this.fields[this.#next]?.type === 'None' && !!this.next();
  }

  /** Takes the next field. Throws a {@link ProtocolError} unless the field has this type. */
  expect<Type extends Pod['type']>(type: Type): Extract<Pod, { type: Type }> {
    const field = this.next();
    if (field.type !== type)
      throw new ProtocolError(`Expected a field of type ${type}, got ${field.type}.`);
    return field as Extract<Pod, { type: Type }>;
  }
}

/** How a value is laid out in a message. */
export interface Wire<Value> {
  /** Appends a value's PODs to `fields`, and its file descriptors to `fds`. */
  write(value: Value, fields: Pod[], fds: number[]): void;
  /** Takes a value's fields. Throws a {@link ProtocolError} if they have another form. */
  read(reader: FieldReader): Value;
}

/** Named fields, in order. */
export type Shape = Record<string, Wire<unknown>>;

/** The object that a shape describes. */
export type ValuesOf<Fields extends Shape> = {
  [Name in keyof Fields]: Fields[Name] extends Wire<infer Value> ? Value : never;
};

function scalar<Type extends PodValueType>(type: Type): Wire<PodValues[Type]> {
  return {
    write: (value, fields) => void fields.push({ type, value } as Pod),
    read: (reader) => (reader.expect(type) as { value: unknown }).value as PodValues[Type],
  };
}

export function mapped<Inner, Outer>(
  wire: Wire<Inner>,
  toOuter: (value: Inner) => Outer,
  toInner: (value: Outer) => Inner,
): Wire<Outer> {
  return {
    write: (value, fields, fds) => wire.write(toInner(value), fields, fds),
    read: (reader) => toOuter(wire.read(reader)),
  };
}

export function nullable<Value>(wire: Wire<Value>): Wire<Value | null> {
  return {
    write: (value, fields, fds) =>
      value === null
        ? void fields.push({ type: 'None', value: null })
        : wire.write(value, fields, fds),
    read: (reader) => (reader.skipNone() ? null : wire.read(reader)),
  };
}

/** Fields at the end of a struct that can be left out. */
export function trailing<Value>(wire: Wire<Value>): Wire<Value | undefined> {
  return {
    write: (value, fields, fds) => value !== undefined && wire.write(value, fields, fds),
    read: (reader) => (reader.done ? undefined : wire.read(reader)),
  };
}

/** Fields that follow each other, in no struct of their own. */
export function group<Fields extends Shape>(shape: Fields): Wire<ValuesOf<Fields>> {
  const entries = Object.entries(shape);
  return {
    write(values, fields, fds) {
      for (const [name, wire] of entries) wire.write(values[name], fields, fds);
    },
    read(reader) {
      const values: Record<string, unknown> = {};
      for (const [name, wire] of entries) values[name] = wire.read(reader);
      return values as ValuesOf<Fields>;
    },
  };
}

/** Fields that a newer peer appends to a struct are ignored. */
export function struct<Value>(content: Wire<Value>): Wire<Value> {
  return {
    write(value, fields, fds) {
      const inner: Pod[] = [];
      content.write(value, inner, fds);
      fields.push({ type: 'Struct', fields: inner });
    },
    read: (reader) => content.read(new FieldReader(reader.expect('Struct').fields, reader.fds)),
  };
}

/** A count, and that many items. */
export function list<Item>(item: Wire<Item>, limit: number, what: string): Wire<Item[]> {
  const excess = (count: number): string =>
    `A message holds at most ${limit} ${what}, not ${count}.`;
  return {
    write(items, fields, fds) {
      if (items.length > limit)
        throw new PipeWireError('ERR_INVALID_ARGUMENT', excess(items.length));
      uint.write(items.length, fields, fds);
      for (const value of items) item.write(value, fields, fds);
    },
    read(reader) {
      const count = uint.read(reader);
      if (count > limit) throw new ProtocolError(excess(count));
      const items: Item[] = [];
      while (items.length < count) items.push(item.read(reader));
      return items;
    },
  };
}

export const bool = scalar('Bool');
export const id = scalar('Id');
export const int = scalar('Int');
/** An Int that stands for an unsigned number. Anything else is left for the encoder to refuse. */
export const uint = mapped(
  int,
  (value) => value >>> 0,
  (value) => (value >>> 0 === value ? value | 0 : value),
);
/** A Long that holds flags or a counter, which stay below 2^53. */
export const long = mapped<bigint, number>(scalar('Long'), Number, BigInt);
/** Other clients' text may not be UTF-8, and then decodes as a Raw POD. */
export const string: Wire<string> = {
  write: (value, fields) => void fields.push({ type: 'String', value }),
  read(reader) {
    const field = reader.next();
    if (field.type === 'String') return field.value;
    if (field.type === 'Raw' && field.typeId === TYPE_IDS.String)
      return Buffer.from(field.body).toString().split('\0')[0];
    throw new ProtocolError(`Expected a field of type String, got ${field.type}.`);
  },
};
export const idArray: Wire<number[]> = {
  write: (values, fields) => void fields.push({ type: 'Array', itemType: 'Id', values }),
  read(reader) {
    const array = reader.expect('Array');
    if (array.itemType !== 'Id')
      throw new ProtocolError(`Expected an array of Id, got one of ${array.itemType}.`);
    return array.values;
  },
};
/** A string that the peer may leave out. */
export const text = mapped(
  nullable(string),
  (value) => value ?? '',
  (value) => value,
);
export const pod: Wire<Pod> = {
  write: (value, fields) => void fields.push(value),
  read: (reader) => reader.next(),
};

const fdIndex = scalar('Fd');

/** A file descriptor, or -1. */
export const fd: Wire<number> = {
  write: (value, fields, fds) =>
    fdIndex.write(BigInt(value < 0 ? -1 : fds.push(value) - 1), fields, fds),
  read(reader) {
    const index = Number(BigInt.asUintN(32, fdIndex.read(reader)));
    if (index === NO_ID) return -1;
    if (index >= reader.fds.length)
      throw new ProtocolError(`A message names fd ${index} of ${reader.fds.length}.`);
    return reader.fds[index];
  },
};

/** PipeWire's properties: text by key. */
export type Props = Record<string, string>;

export const propItems = mapped(
  list(group({ key: string, value: nullable(string) }), 1024, 'properties'),
  (items): Props => {
    // Without a prototype at first, so that `__proto__` is a key like any other.
    const props = Object.create(null) as Props;
    for (const { key, value } of items) if (value !== null) props[key] = value;
    return Object.setPrototypeOf(props, Object.prototype) as Props;
  },
  (props) => Object.entries(props).map(([key, value]) => ({ key, value })),
);
export const props = struct(propItems);
export const paramInfoItems = list(group({ id, flags: uint }), 128, 'kinds of param');
