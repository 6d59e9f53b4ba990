/** The values that a negotiable property allows, with the one that it prefers. */
export type Choice<Value> =
  | { choice: 'Range'; default: Value; min: Value; max: Value }
  | { choice: 'Step'; default: Value; min: Value; max: Value; step: Value }
  | { choice: 'Enum'; default: Value; values: Value[] }
  | { choice: 'Flags'; default: Value };

/** Anything from `min` to `max`. */
export function range<const Value>(preferred: Value, min: Value, max: Value): Choice<Value> {
  return { choice: 'Range', default: preferred, min, max };
}

/** The multiples of `step` from `min` to `max`. */
export function stepped<const Value>(
  preferred: Value,
  min: Value,
  max: Value,
  step: Value,
): Choice<Value> {
  return { choice: 'Step', default: preferred, min, max, step };
}

/** One of the values; the first is preferred. */
export function oneOf<const Values extends [unknown, ...unknown[]]>(
  ...values: Values
): Choice<Values[number]> {
  return { choice: 'Enum', default: values[0], values };
}

/** Any part of a set of flags, such as `anyOf(['MemFd', 'DmaBuf'])`. */
export function anyOf<const Flag>(flags: Flag[]): Choice<Flag[]> {
  return { choice: 'Flags', default: flags };
}

/** Whether a property still has to be negotiated. */
export function isChoice<Value>(value: Value | Choice<Value>): value is Choice<Value> {
  return typeof value === 'object' && value !== null && 'choice' in value;
}

/** A fixed value itself, or the value that a choice prefers. */
export function defaultOf<Value>(value: Value | Choice<Value>): Value {
  return isChoice(value) ? value.default : value;
}
