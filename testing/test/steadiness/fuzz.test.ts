// Damages valid input. Each parser must give a result or its own kind of error.
import { isDeepStrictEqual } from 'node:util';
import * as protocol from '@pipewire-ts/protocol';
import * as spa from '@pipewire-ts/spa-pod';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFrame, encodeFrame } from '../../../packages/protocol/src/frame.js';
import { anyPod } from '../../../packages/spa-pod/test/arbitrary-pods.js';
import { seed, sized, timeout } from './size.js';

const EDGES = [0, 1, 4, 8, 13, 14, 15, 16, 19, 20, 0x40003, 0x7fffffff, 0xfffffff8, 0xffffffff];

const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(...EDGES), fc.nat())), {
  maxLength: 4,
});

function damage(bytes, changes) {
  const copy = Buffer.from(bytes);
  for (const [at, word] of changes) copy.writeUInt32LE(word, 4 * (at % (copy.length >> 2)));
  return copy;
}

/** Also demands both outcomes, so that a generator that never gets past the header is noticed. */
function fuzz(name, inputs, parse) {
  test(name, { timeout }, () => {
    const outcomes = new Set();
    const property = fc.property(...inputs, (...input) => {
      try {
        parse(...input);
        outcomes.add('accepted');
      } catch (error) {
        if (!(error instanceof spa.PipeWireError)) throw error;
        outcomes.add('refused');
      }
    });
    fc.assert(property, { seed, numRuns: sized(2000, 500_000) });
    expect([...outcomes].sort()).toEqual(['accepted', 'refused']);
  });
}

const FORMAT = spa.encodeParam('EnumFormat', {
  mediaType: 'video',
  mediaSubtype: 'raw',
  format: spa.oneOf('BGRx', 'NV12'),
  modifier: spa.oneOf(0n, 1n),
  size: spa.range({ width: 4, height: 4 }, { width: 1, height: 1 }, { width: 9, height: 9 }),
  framerate: { num: 25, denom: 1 },
});
const PARAMS = [
  ['EnumFormat', FORMAT],
  [
    'Buffers',
    spa.encodeParam('Buffers', { buffers: spa.range(8, 2, 64), size: spa.stepped(8, 0, 64, 4) }),
  ],
  [
    'Props',
    spa.encodeParam('Props', { mute: true, channelVolumes: [1, 0.5], channelMap: ['FL', 'FR'] }),
  ],
  [
    'Route',
    spa.encodeParam('Route', { index: 1, name: 'a', info: { a: 'b' }, props: { mute: true } }),
  ],
];
const TABLES = Object.values(protocol).flatMap((kind) =>
  kind.methods ? [kind.methods, kind.events] : [],
);
/** Lists of fields, of the types that messages have. */
const fields = fc.letrec((tie) => ({
  struct: fc.record({
    type: fc.constant('Struct'),
    fields: fc.array(
      fc.oneof(
        { depthSize: 'small' },
        {
          weight: 8,
          arbitrary: fc.constantFrom(0, 1, 2, -1, 1 << 30).map((value) => ({ type: 'Int', value })),
        },
        fc.constantFrom(
          { type: 'None' },
          { type: 'Id', value: 3 },
          { type: 'Long', value: -1n },
          { type: 'Fd', value: 0n },
          { type: 'String', value: '__proto__' },
          FORMAT,
        ),
        tie('struct'),
      ),
      { maxLength: 8 },
    ),
  }),
})).struct;
const TOKENS = [
  ...'{}[]:=,#"\\\n \0\ufeff\ud800',
  'a',
  '1e9',
  '-',
  'null',
  '\\u00',
  '__proto__',
  '"a"',
];

describe(`fuzzing with seed ${seed}`, () => {
  fuzz('PODs', [anyPod, edits], (pod, changes) => {
    const decoded = spa.decodePod(damage(spa.encodePod(pod), changes));
    spa.printPod(decoded);
    const bytes = spa.encodePod(decoded);
    if (Buffer.compare(spa.encodePod(spa.decodePod(bytes)), bytes)) throw new Error('It changed.');
  });

  fuzz('params', [fc.constantFrom(...PARAMS), edits], ([name, param], changes) => {
    const damaged = spa.decodePod(damage(spa.encodePod(param), changes));
    for (const common of [spa.filterPod(damaged, param), spa.filterPod(param, damaged)])
      if (common) spa.fixatePod(common);
    spa.decodeParam(name, damaged);
  });

  fuzz(
    'messages',
    [fc.constantFrom(...TABLES), fc.nat(12), fields, edits],
    (table, opcode, payload, changes) => {
      const frame = encodeFrame({ id: 1, opcode, seq: 0, payload, fds: [], generation: 5 });
      const message = decodeFrame(damage(frame, changes.slice(2)), [0]);
      table.decode(message.opcode, message.payload, message.fds);
    },
  );

  fuzz('SPA-JSON', [fc.array(fc.constantFrom(...TOKENS), { maxLength: 16 })], (tokens) => {
    const value = spa.parseSpaJson(tokens.join(''));
    const again = spa.parseSpaJson(spa.stringifySpaJson(value));
    if (!isDeepStrictEqual(again, value)) throw new Error('It changed.');
  });
});
