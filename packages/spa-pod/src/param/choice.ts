/** The values that a negotiable property allows, with the one that it prefers. */
export type Choice<Value> =
  | {
      choice: 'Range';
      /** The preferred value. */
      default: Value;
      /** The lowest value that is allowed. */
      min: Value;
      /** The highest value that is allowed. */
      max: Value;
    }
  | {
      choice: 'Step';
      /** The preferred value. */
      default: Value;
      /** No lower value is allowed. */
      min: Value;
      /** No higher value is allowed. */
      max: Value;
      /** Only multiples of the step are allowed. */
      step: Value;
    }
  | {
      choice: 'Enum';
      /** The preferred value. */
      default: Value;
      /** Every value that is allowed, in the order of preference. */
      values: Value[];
    }
  | {
      choice: 'Flags';
      /** The flags that are allowed. Negotiation keeps the flags that both ends allow. */
      default: Value;
    };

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
