/** The value of each POD type that holds no other POD. */
export interface PodValues {
  None: null;
  Bool: boolean;
  /** An unsigned 32-bit member of some enumeration. */
  Id: number;
  Int: number;
  Long: bigint;
  Float: number;
  Double: number;
  /** UTF-8 on the wire; it cannot hold a NUL. */
  String: string;
  Bytes: Uint8Array;
  Rectangle: { width: number; height: number };
  Fraction: { num: number; denom: number };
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
export type ChoicePod = { type: 'Choice'; kind: ChoiceKind | number; flags?: number } & PodItems;

/** A list of PODs of any type. */
export interface StructPod {
  type: 'Struct';
  fields: Pod[];
}

/** One property of an object. */
export interface PodProperty {
  key: number;
  flags?: number;
  value: Pod;
}

/** Properties, whose keys `objectType` defines. For a param, `id` says which one it is. */
export interface ObjectPod {
  type: 'Object';
  objectType: number;
  id: number;
  properties: PodProperty[];
}

/** One timed entry of a sequence. */
export interface PodControl {
  offset: number;
  controlType: number;
  value: Pod;
}

/** Timed PODs, such as MIDI events. */
export interface SequencePod {
  type: 'Sequence';
  unit: number;
  controls: PodControl[];
}

/** A POD that no other form can hold, such as one of a newer type. It encodes as it came. */
export interface RawPod {
  type: 'Raw';
  typeId: number;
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
