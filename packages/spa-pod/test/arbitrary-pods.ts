import fc from 'fast-check';

const uint = fc.nat(0xffffffff);
const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const bytes = fc.uint8Array({ maxLength: 20 });
const FIXED = {
  Bool: fc.boolean(),
  Id: uint,
  Int: fc.integer(),
  Long: long,
  Float: fc.float({ noNaN: true }),
  Double: fc.double({ noNaN: true }),
  Rectangle: fc.record({ width: uint, height: uint }),
  Fraction: fc.record({ num: uint, denom: uint }),
  Fd: long,
};
const VALUES = {
  ...FIXED,
  None: fc.constant(null),
  String: fc.string({ unit: 'binary' }).filter((text) => !text.includes('\0')),
  Bytes: bytes,
  Bitmap: bytes,
  Pointer: fc.record({ type: uint, address: long }),
};

const typed = (type, fields) => fc.record({ type: fc.constant(type), ...fields });
const lists = (type, extra = {}) =>
  Object.entries(FIXED).map(([itemType, value]) =>
    typed(type, {
      ...extra,
      itemType: fc.constant(itemType),
      values: fc.array(value, { minLength: 1, maxLength: 5 }),
    }),
  );
const few = (item) => fc.array(item, { maxLength: 4 });
const flags = fc.integer({ min: 1, max: 255 });

/** PODs of every type. */
export const anyPod = fc.letrec((tie) => ({
  pod: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(...Object.entries(VALUES).map(([type, value]) => typed(type, { value }))),
    fc.oneof(
      ...lists('Array'),
      ...lists('Choice', {
        kind: fc.constantFrom('None', 'Range', 'Step', 'Enum', 'Flags', 9),
        flags,
      }),
    ),
    typed('Struct', { fields: few(tie('pod')) }),
    typed('Object', {
      objectType: uint,
      id: uint,
      properties: few(fc.record({ key: uint, flags, value: tie('pod') })),
    }),
    typed('Sequence', {
      unit: uint,
      controls: few(fc.record({ offset: uint, controlType: uint, value: tie('pod') })),
    }),
  ),
})).pod;

/** Objects whose properties are mostly like a format's, with others in between. */
export const formatLike = typed('Object', {
  objectType: uint,
  id: uint,
  properties: fc.array(
    fc.record({
      key: uint,
      flags: fc.nat(2),
      value: fc.oneof(
        typed('Id', { value: uint }),
        typed('Int', { value: FIXED.Int }),
        ...lists('Choice', { kind: fc.constantFrom('Range', 'Enum'), flags: fc.constant(0) }),
        anyPod,
      ),
    }),
    { maxLength: 6 },
  ),
});

/** A POD with the layout of `pod` and other values, and those values as a template takes them. */
export function withOtherValues(pod, seed) {
  const values = [];
  const redraw = (type, old) => {
    if (!FIXED[type]) return old;
    const [value] = fc.sample(FIXED[type], { seed: 1000 * seed + values.length, numRuns: 1 });
    values.push(...(typeof value === 'object' ? Object.values(value) : [value]));
    return value;
  };
  const entries = (list) => list.map((entry) => ({ ...entry, value: vary(entry.value) }));
  function vary(old) {
    if (old.fields) return { ...old, fields: old.fields.map(vary) };
    if (old.properties) return { ...old, properties: entries(old.properties) };
    if (old.controls) return { ...old, controls: entries(old.controls) };
    if (old.values)
      return { ...old, values: old.values.map((value) => redraw(old.itemType, value)) };
    return { ...old, value: redraw(old.type, old.value) };
  }
  return { pod: vary(pod), values };
}

const small = fc.nat(6);
const SMALL = {
  Int: fc.integer({ min: -2, max: 6 }),
  Long: small.map(BigInt),
  Id: fc.nat(3),
  Bool: fc.boolean(),
  Float: small.map((n) => n / 2),
  Rectangle: fc.record({ width: fc.nat(3), height: fc.nat(3) }),
  Fraction: fc.record({ num: fc.nat(3), denom: fc.nat(3) }),
  Bytes: fc
    .uint8Array({ minLength: 8, maxLength: 8, max: 0 })
    .chain((zeros) => fc.nat(2).map((n) => zeros.with(3, n))),
};

function offer(itemType) {
  const choice = (kind, minLength, maxLength = minLength) =>
    typed('Choice', {
      kind: fc.constant(kind),
      itemType: fc.constant(itemType),
      values: fc.array(SMALL[itemType], { minLength, maxLength }),
    });
  return fc.oneof(
    typed(itemType, { value: SMALL[itemType] }),
    choice('None', 1, 3),
    choice('Enum', 2, 5),
    choice('Range', 3),
    choice('Step', 4),
    choice('Flags', 1),
  );
}

const positions = typed('Array', {
  itemType: fc.constant('Id'),
  values: fc.array(fc.nat(1), { minLength: 1, maxLength: 2 }),
});
const property = (key, value) =>
  fc.option(
    fc.record({ key: fc.constant(key), flags: fc.constantFrom(0, 0, 0, 8, 16, 24, 32), value }),
    { freq: 4 },
  );
const objectOf = (...properties) =>
  fc.tuple(...properties).map((list) => ({
    type: 'Object',
    objectType: 0x40003,
    id: 3,
    properties: list.filter(Boolean),
  }));

/** Two objects whose values are few enough to overlap often. */
export const negotiatingPair = fc.constantFrom(...Object.keys(SMALL)).chain((itemType) => {
  const side = objectOf(
    property(1, offer(itemType)),
    property(2, fc.oneof(positions, offer('Id'))),
  );
  return fc.tuple(side, side);
});
