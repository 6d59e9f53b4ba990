// Keeps code that many programs never call out of the way of their first stream.
import { PipeWireError } from '@pipewire-ts/spa-pod';

type Opener = (...args: never[]) => Promise<unknown>;

interface FirstUseOptions {
  /** The function's `length`. */
  length?: number;
  /** The members of its arguments reach the user's code on this thread, and must stay themselves. */
  sharesArgs?: boolean;
}

/** Stands for a module's asynchronous function, and loads the module at the first call. */
export function onFirstUse<Name extends string, Module extends Record<Name, Opener>>(
  load: () => Promise<Module>,
  name: Name,
  { length = 0, sharesArgs = false }: FirstUseOptions = {},
): Module[Name] {
  let loading: Promise<Module> | undefined;
  let loaded: Opener | undefined;
  const call: Opener = async (...args) => {
    if (loaded) return loaded(...args);
    // The caller may change its options as soon as the call has returned.
    const given = args.map((arg) => copyData(arg, sharesArgs ? 1 : Infinity, new Map()));
    // The calls wait for one promise, and so go on in their order.
    loading ??= loadCode(name, load).finally(() => (loading = undefined));
    loaded = (await loading)[name];
    return loaded(...given);
  };
  const signature = { name: { value: name }, length: { value: length } };
  return Object.defineProperties(call, signature) as Module[Name];
}

/** @throws `ERR_MISSING_LIBRARY` if `load` fails, as it does after an update of the packages. */
export async function loadCode<Module>(use: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    const message =
      `Cannot load the code of pipewire-ts for ${use}: ${(cause as Error).message}. ` +
      'Its files must stay in place, and readable, while the program runs.';
    throw new PipeWireError('ERR_MISSING_LIBRARY', message, { cause });
  }
}

/** Copies arrays and plain objects, to this depth. An object that has methods stays itself. */
function copyData<Value>(value: Value, depth: number, copies: Map<unknown, unknown>): Value {
  if (copies.has(value)) return copies.get(value) as Value;
  if (depth === 0 || !isData(value)) return value;
  const copy = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
  copies.set(value, copy);
  for (const [key, member] of Object.entries(copy)) copy[key] = copyData(member, depth - 1, copies);
  return copy as Value;
}

function isData(value: unknown): value is object {
  if (Array.isArray(value)) return true;
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return false;
  return Object.values(value).every((member) => typeof member !== 'function');
}
