import { PipeWireError, type Param } from '@pipewire-ts/spa-pod';

/** The fields that every prop's declaration can have. */
export interface PropDetails {
  /** A label for people, which other clients read in the node's `PropInfo` param. */
  description?: string;
  /**
   * One of PipeWire's standard props, such as `'brightness'`, under which clients also find this
   * prop.
   */
  id?: Exclude<Param<'PropInfo'>['id'], number>;
}

/** A prop that holds a number. Other clients see a 32-bit float, or an integer. */
export interface NumberProp extends PropDetails {
  /** The starting value, which must be within `min` and `max`. */
  default: number;
  /** The lowest value; no limit by default. A lower value from another client is raised to this. */
  min?: number;
  /**
   * The highest value; no limit by default. A higher value from another client is lowered to this.
   */
  max?: number;
  /** Allows only whole numbers. A fraction from another client is rounded. */
  integer?: boolean;
}

/** A prop that is on or off. */
export interface BooleanProp extends PropDetails {
  /** The starting value. */
  default: boolean;
}

/** A prop that holds a text of up to 4,096 characters, or one of a list of `values`. */
export interface StringProp extends PropDetails {
  /** The starting value, which must be among the `values` if there are any. */
  default: string;
  /** The only texts allowed. Other clients can also choose one by its index. */
  values?: readonly string[];
}

/** A value that the node's owner and other clients can set. */
export type PropDeclaration = NumberProp | BooleanProp | StringProp;

/** Props by name. */
export type PropDeclarations = Record<string, PropDeclaration>;

/** The value of any prop. */
export type PropValue = number | boolean | string;

/** The types of the props' values, inferred from their declarations. */
export type PropValues<Props> = {
  -readonly [Name in keyof Props]: Props[Name] extends { values: readonly (infer Value)[] }
    ? Value
    : Props[Name] extends { default: number }
      ? number
      : Props[Name] extends { default: boolean }
        ? boolean
        : Props[Name] extends { default: string }
          ? string
          : PropValue;
};

const MAX_TEXT_LENGTH = 4096;

export function allows(prop: PropDeclaration, value: unknown): value is PropValue {
  if (typeof value !== typeof prop.default) return false;
  if (typeof value === 'string')
    return (
      (prop as StringProp).values?.includes(value) ??
      (value.length <= MAX_TEXT_LENGTH && !value.includes('\0'))
    );
  if (typeof value !== 'number') return typeof value === 'boolean';
  const { min = -Infinity, max = Infinity, integer } = prop as NumberProp;
  return (integer ? Number.isInteger : Number.isFinite)(value) && value >= min && value <= max;
}

function expectation(prop: PropDeclaration): string {
  if (typeof prop.default === 'boolean') return 'true or false';
  const {
    min = -Infinity,
    max = Infinity,
    integer,
    values,
  } = prop as Partial<Omit<NumberProp, 'default'> & Omit<StringProp, 'default'>>;
  if (typeof prop.default === 'number')
    return `${integer ? 'an integer' : 'a number'} from ${min} to ${max}`;
  return values ? `one of ${values.join(', ')}` : `a text of at most ${MAX_TEXT_LENGTH} characters`;
}

/** @throws `ERR_INVALID_ARGUMENT` unless the props exist and allow these values. */
export function checkProps(
  owner: string,
  declared: PropDeclarations,
  changes: Record<string, unknown>,
): void {
  for (const [name, value] of Object.entries(changes)) {
    const problem = !Object.hasOwn(declared, name)
      ? `${owner} has no prop '${name}'. It has: ${Object.keys(declared).join(', ') || 'none'}.`
      : !allows(declared[name], value) &&
        `${name} must be ${expectation(declared[name])}, but is ${String(value)}.`;
    if (problem) throw new PipeWireError('ERR_INVALID_ARGUMENT', problem);
  }
}

/** The allowed value that is nearest to what another client sent, or undefined if there is none. */
export function coerce(prop: PropDeclaration, given: unknown): PropValue | undefined {
  let value = given;
  if (typeof prop.default === 'boolean') value = ![false, 0, 'false', '0'].includes(given as never);
  if (typeof prop.default === 'string' && typeof given === 'number') value = prop.values?.[given];
  if (typeof prop.default === 'number') {
    const { min = -Infinity, max = Infinity, integer } = prop;
    value = Math.min(Math.max(integer ? Math.round(Number(given)) : Number(given), min), max);
  }
  return allows(prop, value) ? value : undefined;
}
