/** The value of each POD type that holds no other POD. */
export interface PodValues {
  None: null;
  /** Four bytes on the wire. */
  Bool: boolean;
  /** An unsigned 32-bit member of some enumeration. */
  Id: number;
  /** A signed integer of 32 bits. */
  Int: number;
  /** A signed integer of 64 bits. */
  Long: bigint;
  /** Rounded to 32 bits when it is encoded. */
  Float: number;
  /** A floating-point number of 64 bits, as in JavaScript. */
  Double: number;
  /** UTF-8 on the wire; it cannot hold a NUL. */
  String: string;
  /** Data of any length, which SPA does not interpret. */
  Bytes: Uint8Array;
  /** A size, as two unsigned integers of 32 bits. */
  Rectangle: { width: number; height: number };
  /** Two unsigned integers of 32 bits, such as a frame rate. It is not reduced. */
  Fraction: { num: number; denom: number };
  /** Bits, packed into bytes. */
  Bitmap: Uint8Array;
  /** An address, which means something only in the process that wrote it. */
  Pointer: { type: number; address: bigint };
  /** In a message, an index into the message's file descriptors. */
  Fd: bigint;
}

/** The name of a POD type that holds no other POD. */
export type PodValueType = keyof PodValues;

/** A single value. */
export type ValuePod = {
  [Type in PodValueType]: { type: Type; value: PodValues[Type] };
}[PodValueType];

/** Values of one type and one size. */
export type PodItems = {
  [Type in PodValueType]: { itemType: Type; values: PodValues[Type][] };
}[PodValueType];

/** A list of values. */
export type ArrayPod = { type: 'Array' } & PodItems;

/** How to read a choice's values. The first is always the default. */
export type ChoiceKind = 'None' | 'Range' | 'Step' | 'Enum' | 'Flags';

/** A set of allowed values. */
export type ChoicePod = {
  type: 'Choice';
  /** After the default, `values` has a `'Range'`'s min and max, a `'Step'`'s min, max and step, or an `'Enum'`'s alternatives. */
  kind: ChoiceKind | number;
  /** Reserved by SPA; 0 by default. */
  flags?: number;
} & PodItems;

/** A list of PODs of any type. */
export interface StructPod {
  type: 'Struct';
  /** In their order on the wire. Fields have no names. */
  fields: Pod[];
}

/** One property of an object. */
export interface PodProperty {
  /** The property's number within the object's type. {@link podKeys} gives the names. */
  key: number;
  /** A mask of the bits in `spaEnums.propertyFlag`; 0 by default. */
  flags?: number;
  /** A choice while the property is still to be negotiated. */
  value: Pod;
}

/** Properties, whose keys `objectType` defines. For a param, `id` says which one it is. */
export interface ObjectPod {
  type: 'Object';
  /** SPA's number for the kind of object, such as 0x40003 for a format. */
  objectType: number;
  /** A number of `spaEnums.param` for a param, or of `spaEnums.nodeCommand` for a command. */
  id: number;
  /** In their order on the wire. A key can occur more than once. */
  properties: PodProperty[];
}

/** One timed entry of a sequence. */
export interface PodControl {
  /** The time from the start of the sequence. In a port's buffer, it counts frames. */
  offset: number;
  /** A number of `spaEnums.controlType`, which says how to read `value`. */
  controlType: number;
  /** Such as the `Bytes` of a MIDI message. */
  value: Pod;
}

/** Timed PODs, such as MIDI events. */
export interface SequencePod {
  type: 'Sequence';
  /** Reserved by SPA for the unit of the offsets. PipeWire writes 0. */
  unit: number;
  /** The entries, which readers expect in the order of their offsets. */
  controls: PodControl[];
}

/**
 * A POD that no other form can hold, such as a POD of a newer type. Encoding gives the same bytes
 * back.
 */
export interface RawPod {
  type: 'Raw';
  /** SPA's number for the POD's type. */
  typeId: number;
  /** The bytes after the header, without padding. */
  body: Uint8Array;
}

/** A value in SPA's binary format. */
export type Pod = ValuePod | ArrayPod | ChoicePod | StructPod | ObjectPod | SequencePod | RawPod;

/** How deep PODs may nest. */
export const MAX_POD_DEPTH = 64;

// prettier-ignore
export const TYPE_IDS = {
  None: 1, Bool: 2, Id: 3, Int: 4, Long: 5, Float: 6, Double: 7, String: 8, Bytes: 9,
  Rectangle: 10, Fraction: 11, Bitmap: 12, Array: 13, Struct: 14, Object: 15, Sequence: 16,
  Pointer: 17, Fd: 18, Choice: 19,
} as const;

export const CHOICE_KINDS: readonly ChoiceKind[] = ['None', 'Range', 'Step', 'Enum', 'Flags'];

/** Every POD starts at a multiple of 8 bytes. */
export const padded = (size: number): number => size + (-size & 7);

/** The bytes of each type of value; undefined where values differ in size. */
// prettier-ignore
export const VALUE_SIZES: Record<PodValueType, number | undefined> = {
  None: 0, Bool: 4, Id: 4, Int: 4, Long: 8, Float: 4, Double: 8, String: undefined, Bytes: undefined,
  Rectangle: 8, Fraction: 8, Bitmap: undefined, Pointer: 16, Fd: 8,
};
