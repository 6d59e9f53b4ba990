import { once } from 'node:events';
import { closeSync, ftruncateSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { noise } from '@pipewire-ts/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { convertPixels, instructionSets, mapView } from '../src/internal.js';

const [RGBA, I420, NV12] = [['01230123'], ['00 1 2', true], ['00 12', true]];
const FULL_HEIGHT = '01230123,30123012,012012,0102,0121,00 1 2,00 12,00 11 22,00 1212,00'
  .split(',')
  .map((packing) => [packing]);
const KERNELS = [...FULL_HEIGHT, I420, NV12].flatMap((kind) => [
  [kind, RGBA],
  [kind, I420],
  [RGBA, kind],
]);
const MIX = [
  [1.2, 0, 1.8, -250],
  [-0.3, 0.5, -0.2, 128],
  [1.2, 2.1, -0.5, -200],
];
const SWAP = [
  [0, 0, 1, 0],
  [0, 1, 0, 0],
  [1, 0, 0, 0],
];

/** Noise, in planes that are allocated to the byte, so that a sanitizer sees any overrun. */
function pictureOf([packing, halfHeight = false], width, height) {
  const planes = packing.split(' ').map((digits, plane) => {
    const groups = /^(.+)\1$/.test(digits) ? width / 2 : Math.ceil(width / 2);
    const stride = groups * digits.length;
    const rows = plane > 0 && halfHeight ? Math.ceil(height / 2) : height;
    return { data: Uint8Array.from(noise(stride * rows, plane + 1)), stride };
  });
  return { packing, halfHeight, hasAlpha: true, planes };
}

const conversionOf = (from, to, width = 70, height = 5, matrix = MIX) => ({
  width,
  height,
  from: pictureOf(from, width, height),
  to: pictureOf(to, width, height),
  matrix,
});

function resultOf(conversion, instructionSet) {
  convertPixels(conversion, instructionSet);
  return Buffer.concat(conversion.to.planes.map(({ data }) => data)).toString('hex');
}

const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

test.each(KERNELS)('every instruction set gives the same bytes from %j to %j', (from, to) => {
  for (const width of [1, 2, 63, 64, 65, 321]) {
    for (const matrix of [MIX, SWAP]) {
      const results = instructionSets().map((set) =>
        resultOf(conversionOf(from, to, width, 5, matrix), set),
      );
      expect(new Set(results).size).toBe(1);
    }
  }
});

test.each(KERNELS)('a plane that is one byte short is refused from %j to %j', (from, to) => {
  for (const width of [64, 65]) {
    const conversion = conversionOf(from, to, width);
    for (const plane of [...conversion.from.planes, ...conversion.to.planes]) {
      const { data, stride } = plane;
      for (const short of [
        { data: data.subarray(1) },
        { stride: stride + 1 },
        { stride: stride - 1 },
      ]) {
        Object.assign(plane, short);
        expect(() => convertPixels(conversion)).toThrow(/Plane \d needs/);
        Object.assign(plane, { data, stride });
      }
    }
  }
});

describe.each(['from', 'to'])('a plane of `%s`', (side) => {
  const changed = (change) => {
    const conversion = conversionOf(NV12, I420);
    change(conversion[side].planes[1], conversion);
    return () => convertPixels(conversion);
  };

  test.each([0, -70, 70.5, NaN, 2 ** 31, 2 ** 32 - 1, 2 ** 32 + 70, 2 ** 63, '70', undefined])(
    'is refused with a stride of %s',
    (stride) => expect(changed((plane) => (plane.stride = stride))).toThrow(RangeError),
  );

  test.each([
    undefined,
    7,
    [[]],
    new ArrayBuffer(999),
    new DataView(new ArrayBuffer(999)),
    new Uint16Array(999),
  ])('is refused with data that is no array of bytes (%#)', (data) =>
    expect(changed((plane) => (plane.data = data))).toThrow(TypeError),
  );

  test('is refused once it is detached, even by a getter during the call', () => {
    expect(changed(({ data }) => detach(data))).toThrow(/has 0 bytes/);
    const late = changed(({ data }, { to }) => {
      const { stride } = to.planes[2];
      Object.defineProperty(to.planes[2], 'stride', { get: () => (detach(data), stride) });
    });
    expect(late).toThrow(/has 0 bytes/);
  });

  test.each([undefined, 999])('is refused once its buffer has shrunk, with length %s', (length) => {
    const buffer = new ArrayBuffer(999, { maxByteLength: 999 });
    const data = new Uint8Array(buffer, 0, length);
    buffer.resize(9);
    expect(changed((plane) => (plane.data = data))).toThrow(/Plane 1 needs/);
  });

  test('may lie in a mapping that was truncated or released', () => {
    const folder = mkdtempSync(join(tmpdir(), 'pwts-pixels-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const fd = openSync(join(folder, 'file'), 'w+');
    ftruncateSync(fd, 999);
    const view = mapView(fd, 0, 999);
    const convert = changed((plane) => (plane.data = view.bytes));
    ftruncateSync(fd, 0);
    closeSync(fd);
    expect(convert).not.toThrow();
    view.release();
    expect(convert).not.toThrow();
  });
});

test.each([
  [{ width: 0 }, /Sides/],
  [{ height: 2 ** 32 - 1 }, /Sides/],
  [{ width: -1 }, /width/],
  [{ matrix: [[4, 0, 0, 0], ...MIX] }, /matrix/],
  [{ matrix: [[1], [1], [1]] }, /matrix/],
  [{ from: { packing: '0' } }, /no packing 0/],
  [{ to: pictureOf(NV12, 70, 5) }, /no conversion/],
  [{ to: { ...pictureOf(RGBA, 70, 5), halfHeight: true } }, /no conversion/],
])('a conversion that makes no sense is refused (%#)', (change, message) => {
  expect(() => convertPixels({ ...conversionOf(NV12, I420), ...change })).toThrow(message);
});

test('an instruction set that the CPU lacks is refused', () => {
  expect(() => convertPixels(conversionOf(NV12, I420), 'mmx')).toThrow(/instructionSet/);
});

test('pictures that overlap stay within their arrays', () => {
  for (const kinds of KERNELS) {
    const conversion = conversionOf(...kinds);
    const bytes = new Uint8Array(2000).fill(7);
    [...conversion.from.planes, ...conversion.to.planes].forEach((plane, i) => {
      plane.data = bytes.subarray(100 + i, 100 + i + plane.data.length);
    });
    convertPixels(conversion);
    expect(new Set([...bytes.subarray(0, 100), ...bytes.subarray(1504)])).toEqual(new Set([7]));
  }
});

test('a worker converts into shared memory while this thread converts from it', async () => {
  const [writing, reading] = [conversionOf(I420, RGBA, 321, 99), conversionOf(RGBA, I420, 321, 99)];
  const expected = resultOf(writing);
  const shared = new Uint8Array(new SharedArrayBuffer(4 * 321 * 99));
  writing.to.planes[0].data = reading.from.planes[0].data = shared;
  const worker = new Worker(
    `const { workerData } = require('node:worker_threads');
    import('@pipewire-ts/native-core/internal').then(({ convertPixels }) => {
      for (let i = 0; i < 300; i++) {
        workerData.to.planes[0].data.fill(i);
        convertPixels(workerData);
      }
    });`,
    { eval: true, workerData: writing },
  );
  const timer = setInterval(() => convertPixels(reading));
  onTestFinished(() => clearInterval(timer));
  expect(await once(worker, 'exit')).toEqual([0]);
  expect(Buffer.from(shared).toString('hex')).toBe(expected);
});
