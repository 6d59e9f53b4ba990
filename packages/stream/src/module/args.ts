// The arguments of a module: how they are declared, and how given values are checked.
import type { Props } from '@pipewire-ts/client';
import { invalidArgument, isObject, withChanges } from '@pipewire-ts/client/internal';
import {
  parseChannelPositions,
  parseSpaJson,
  PipeWireError,
  stringifySpaJson,
  type ChannelPosition,
  type SpaJson,
} from '@pipewire-ts/spa-pod';

/** What a module's `load` receives for each type of argument. */
export interface ArgValues {
  /** Also given as 1 or 0. */
  boolean: boolean;
  /** A finite number. */
  number: number;
  /** Text. A number or a boolean is accepted as its text. */
  string: string;
  /** Channel positions, given as a list such as `[ FL FR ]` or as a layout's name such as `5.1`. */
  positions: ChannelPosition[];
  /** Properties for a node, given as an object. Every value becomes text. */
  props: Props;
  /** Any SPA-JSON value, which the module checks by itself. */
  json: SpaJson;
  /** Whatever the declaration's `read` makes of the given value, which may be more than JSON holds. */
  custom: unknown;
}

/** Declares one argument of a module. A value of any type can also be given as SPA-JSON text. */
export type ArgDeclaration = {
  [Type in keyof ArgValues]: {
    /** Decides what `load` receives: see `ArgValues`. */
    readonly type: Type;
    /** Says what the argument does. `pwts inspect` shows it. */
    readonly description?: string;
    /** The value if none is given. Without a default, `load` then receives undefined. */
    readonly default?: Readonly<ArgValues[Type]>;
    /** With true, loading fails unless the argument is given. */
    readonly required?: boolean;
    /** For a number: the lowest value allowed. */
    readonly min?: number;
    /** For a number: the highest value allowed. */
    readonly max?: number;
    /** For a number: with true, only whole numbers are allowed. */
    readonly integer?: boolean;
    /** For a string: the only values allowed. */
    readonly values?: readonly string[];
    /**
     * For `custom`: turns the given value into what `load` receives, or throws. Its parameter's
     * type is what a program may pass, but a configuration file can give it any SPA-JSON value.
     */
    readonly read?: (given: never) => unknown;
  };
}[keyof ArgValues];

/** A module's arguments by name, such as `'node.name'`. */
export type ArgDeclarations = Record<string, ArgDeclaration>;

/** What `load` receives for one declared argument. */
export type ArgValue<Arg extends ArgDeclaration> = Arg extends {
  /** The reader of a `custom` argument. */
  read(given: never): infer Value;
}
  ? Value
  : Extract<keyof Arg, 'values'> extends never
    ? ArgValues[Arg['type']]
    : NonNullable<Arg['values']>[number];

/** The checked arguments that `load` receives, with the defaults filled in. */
export type CheckedArgs<Args extends ArgDeclarations> = {
  readonly [Name in keyof Args]:
    | ArgValue<Args[Name]>
    | (Extract<keyof Args[Name], 'default'> extends never
        ? true extends Args[Name]['required']
          ? never
          : undefined
        : never);
};

/** The arguments that a program passes to a module with these declarations. */
export type GivenArgs<Args extends ArgDeclarations> = {
  readonly [Name in keyof Args]?: Args[Name] extends {
    /** The reader of a `custom` argument. */
    read(given: infer Given): unknown;
  }
    ? Given
    : Args[Name]['type'] extends 'props'
      ? Readonly<Record<string, SpaJson | readonly unknown[] | undefined>>
      : Args[Name]['type'] extends 'json'
        ? SpaJson | readonly unknown[] | Readonly<Record<string, unknown>>
        : Args[Name]['type'] extends 'positions'
          ? readonly ChannelPosition[] | string
          : ArgValue<Args[Name]>;
};

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

const isScalar = (value: unknown): value is string | number | boolean =>
  ['string', 'number', 'boolean'].includes(typeof value);

const parsed = (value: unknown): unknown =>
  typeof value === 'string' && value.trim() !== '' ? parseSpaJson(value) : value;

/** Each reader gives undefined for a value that it cannot take, and `expected` then names the rule. */
const TYPES: {
  [Type in keyof ArgValues]: {
    expected(declaration: ArgDeclaration): string;
    read(value: unknown, declaration: ArgDeclaration): ArgValues[Type] | undefined;
  };
} = {
  boolean: {
    expected: () => 'true or false',
    read: (value) => (isScalar(value) ? BOOLEANS.get(String(value)) : undefined),
  },
  number: {
    expected: ({ integer, min, max }) =>
      [
        integer ? 'an integer' : 'a number',
        ...(min === undefined ? [] : [`from ${min}`]),
        ...(max === undefined ? [] : [`up to ${max}`]),
      ].join(' '),
    read(value, { integer, min = -Infinity, max = Infinity }) {
      const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
      if (typeof number !== 'number' || !Number.isFinite(number)) return undefined;
      const fits = number >= min && number <= max && (!integer || Number.isInteger(number));
      return fits ? number : undefined;
    },
  },
  string: {
    expected: ({ values }) => (values ? `one of ${values.join(', ')}` : 'text without NUL'),
    read(value, { values }) {
      if (!isScalar(value)) return undefined;
      const text = String(value);
      return (values?.includes(text) ?? !text.includes('\0')) ? text : undefined;
    },
  },
  positions: {
    expected: () => 'a list of channel positions or the name of a layout',
    read(value) {
      // SPA-JSON reads the layout 5.0 as the number 5.
      if (typeof value === 'number') return parseChannelPositions(value.toFixed(1));
      const names = [value].flat();
      if (!names.every((name) => typeof name === 'string')) return undefined;
      return parseChannelPositions(names.join(' '));
    },
  },
  props: {
    expected: () => 'an object of properties',
    read(given) {
      const value = parsed(given);
      if (!isObject(value)) return undefined;
      const set = Object.entries(value).filter(([, item]) => item !== undefined);
      return withChanges({}, Object.fromEntries(set));
    },
  },
  json: {
    expected: () => 'a SPA-JSON value',
    // Writing the value refuses what JSON cannot hold, and reading it again gives the module a copy.
    read: (value) =>
      parseSpaJson(
        typeof value === 'string' && /^\s*[[{]/.test(value)
          ? value
          : stringifySpaJson(value as SpaJson),
      ),
  },
  custom: {
    expected: () => 'a value that the module takes',
    read: (value, { read }) => (read ? read(value as never) : value),
  },
};

/** The types that an argument can be declared with. */
export const ARG_TYPES = Object.keys(TYPES);

/** Gives an argument's value in its declared type. `subject` names the argument in an error. */
export function readArg(subject: string, declaration: ArgDeclaration, value: unknown): unknown {
  const type = TYPES[declaration.type];
  let result: unknown;
  try {
    result = type.read(value, declaration);
  } catch (cause) {
    const message = `${subject} is wrong: ${(cause as Error).message}`;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', message, { cause });
  }
  if (result === undefined) throw invalidArgument(subject, type.expected(declaration), value);
  return result;
}

function toObject(module: string, given: unknown): Record<string, unknown> {
  const subject = `The arguments of the module ${module}`;
  let args: unknown;
  try {
    args = typeof given === 'string' && given.trim() === '' ? {} : parsed(given);
  } catch (cause) {
    const message = `${subject} are wrong: ${(cause as Error).message}`;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', message, { cause });
  }
  if (!isObject(args)) throw invalidArgument(subject, 'an object, or the SPA-JSON of one', given);
  return args;
}

/** Checks the arguments of a module, given as text or as an object. Null stands for "not given". */
export function checkArgs(
  module: string,
  declared: ArgDeclarations,
  given: unknown,
  onUnknown: (error: PipeWireError) => void,
): Record<string, unknown> {
  const args = toObject(module, given);
  for (const name of Object.keys(args).filter((name) => !Object.hasOwn(declared, name))) {
    const known = Object.keys(declared).sort().join(', ');
    const message = `The module ${module} has no argument ${JSON.stringify(name)}. It takes: ${known}.`;
    onUnknown(new PipeWireError('ERR_INVALID_ARGUMENT', message));
  }
  const checked = Object.entries(declared).map(([name, declaration]) => {
    const subject = `The argument ${name} of the module ${module}`;
    const value = (Object.hasOwn(args, name) ? args[name] : undefined) ?? declaration.default;
    if (value !== undefined) return [name, readArg(subject, declaration, value)] as const;
    if (declaration.required)
      throw new PipeWireError('ERR_INVALID_ARGUMENT', `${subject} is missing.`);
    return [name, undefined] as const;
  });
  return Object.fromEntries(checked);
}
