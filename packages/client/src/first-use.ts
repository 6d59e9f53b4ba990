// Keeps code that many programs never call out of the way of their first stream.

type Opener = (...args: never[]) => Promise<unknown>;

/** Stands for a module's asynchronous function, and loads the module at the first call. */
export function onFirstUse<Name extends string, Module extends Record<Name, Opener>>(
  load: () => Promise<Module>,
  name: Name,
): Module[Name] {
  let loaded: Opener | undefined;
  const call: Opener = async (...args) => {
    if (loaded) return loaded(...args);
    // The caller may change its options as soon as the call has returned.
    const given = copyData(args, new Map());
    loaded = (await load())[name];
    return loaded(...given);
  };
  return Object.defineProperty(call, 'name', { value: name }) as Module[Name];
}

/** Copies arrays and plain objects at any depth. An object that has methods stays itself. */
function copyData<Value>(value: Value, copies: Map<unknown, unknown>): Value {
  if (copies.has(value)) return copies.get(value) as Value;
  if (!isData(value)) return value;
  const copy = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
  copies.set(value, copy);
  for (const [key, member] of Object.entries(copy)) copy[key] = copyData(member, copies);
  return copy as Value;
}

function isData(value: unknown): value is object {
  if (Array.isArray(value)) return true;
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return false;
  return Object.values(value).every((member) => typeof member !== 'function');
}
