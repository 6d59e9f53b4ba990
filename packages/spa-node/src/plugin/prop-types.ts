import { PipeWireError, type Param } from '@pipewire-ts/spa-pod';

/** What every prop can say of itself. */
export interface PropDetails {
  description?: string;
  /** One of PipeWire's standard props, such as `'brightness'`, that it also goes by. */
  id?: Exclude<Param<'PropInfo'>['id'], number>;
}

/** A number. Other clients see it as a 32-bit float, or as an integer. */
export interface NumberProp extends PropDetails {
  default: number;
  /** No limit if absent. */
  min?: number;
  max?: number;
  integer?: boolean;
}

/** A switch. */
export interface BooleanProp extends PropDetails {
  default: boolean;
}

/** A text of up to 4,096 characters or, with `values`, one of those. */
export interface StringProp extends PropDetails {
  default: string;
  values?: readonly string[];
}

/** A value that the node's owner and other clients can set. */
export type PropDeclaration = NumberProp | BooleanProp | StringProp;

/** Props by name. */
export type PropDeclarations = Record<string, PropDeclaration>;

/** The value of any prop. */
export type PropValue = number | boolean | string;

/** The values of declared props. */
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

/** The value that a prop allows and that is nearest to what a peer sent, if there is one. */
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
