import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';
import { describe, expect, test } from 'vitest';
import { CapturedFrame } from '../src/video/captured-frame.js';
import { FrameBuffer } from '../src/video/frame-buffer.js';
import { copyToI420 } from '../src/video/i420.js';
import { PIXEL_FORMATS } from '../src/video/pixel-formats.js';
import { copyFromRgba, copyToRgba } from '../src/video/rgba.js';
import {
  FORMATS,
  infoOf,
  randomBytes,
  randomPlanes,
  tightPlanes,
  WEIGHTS,
  worstError,
} from './pixel-rig.js';

/** Half for rounding, and the rest for fixed point. */
const TOLERANCE = 0.6;
/** Around the 64 pixels that a kernel takes at once. */
const SIZES = [1, 2, 3, 63, 64, 65, 130, 191].flatMap((width) =>
  [1, 2, 5].map((height) => [width, height]),
);

/** Each converts a random picture, and gives the worst error. */
const DIRECTIONS = {
  copyToRgba(info, padding) {
    const [planes, rgba] = [randomPlanes(info, padding), { ...info, format: 'RGBA' }];
    return worstError(info, planes, rgba, tightPlanes(rgba, copyToRgba(info, planes)));
  },
  copyToI420(info, padding, colorMatrix) {
    const planes = randomPlanes(info, padding);
    const i420 = infoOf('I420', info.width, info.height, { colorMatrix });
    const bytes = copyToI420(info, planes, undefined, colorMatrix);
    return worstError(info, planes, i420, tightPlanes(i420, bytes));
  },
  copyFromRgba(info, padding) {
    const [planes, rgba] = [randomPlanes(info, padding), { ...info, format: 'RGBA' }];
    const gaps = () =>
      planes.map(({ data, stride, rowBytes }) => data.filter((_, i) => i % stride >= rowBytes));
    const [before, source] = [gaps(), randomPlanes(rgba)];
    copyFromRgba(source[0].data, info, planes);
    expect(gaps()).toEqual(before);
    return worstError(rgba, source, info, planes);
  },
};

test('every format of 8-bit components is tested', () => {
  const formats = Object.keys(PIXEL_FORMATS).filter((name) => PIXEL_FORMATS[name].components);
  expect(Object.keys(FORMATS).sort()).toEqual(formats.sort());
});

describe.each(Object.entries(DIRECTIONS))('%s', (_, errorOf) => {
  test.each(Object.keys(FORMATS))(
    'follows the formula for %s, at any size and stride',
    (format) => {
      for (const [width, height] of SIZES) {
        for (const padding of [0, 7])
          expect(
            errorOf(infoOf(format, width, height), padding),
            `${width}x${height}`,
          ).toBeLessThan(TOLERANCE);
      }
    },
  );

  test.each([...Object.keys(WEIGHTS), 'unknown', 'rgb'])(
    'follows the matrix %s in each range',
    (colorMatrix) => {
      for (const colorRange of ['0-255', '16-235', 'unknown']) {
        for (const format of ['YUY2', 'NV12', 'GRAY8'])
          expect(errorOf(infoOf(format, 128, 8, { colorMatrix, colorRange }))).toBeLessThan(
            TOLERANCE,
          );
      }
    },
  );

  test.each([576, 577])('takes the usual matrix for %i rows', (height) => {
    for (const format of ['BGRx', 'NV12'])
      expect(errorOf(infoOf(format, 4, height))).toBeLessThan(TOLERANCE);
  });
});

test.each(['bt601', 'bt709'])(
  'copyToI420 gives %s when asked, whatever the picture has',
  (wanted) => {
    for (const format of ['BGRx', 'YUY2', 'I420']) {
      for (const colorMatrix of ['bt601', 'bt709']) {
        for (const height of [4, 720]) {
          const info = infoOf(format, 6, height, { colorMatrix });
          expect(DIRECTIONS.copyToI420(info, 0, wanted)).toBeLessThan(TOLERANCE);
        }
      }
    }
  },
);

test('greys stay grey, and black and white are exact', () => {
  const greys = Uint8ClampedArray.from({ length: 1024 }, (_, i) => (i % 4 === 3 ? 255 : i >> 2));
  for (const colorMatrix of Object.keys(WEIGHTS)) {
    const info = infoOf('Y444', 256, 1, { colorMatrix });
    const [y, u, v] = randomPlanes(info);
    copyFromRgba(greys, info, [y, u, v]);
    expect([y.data[0], y.data[255], new Set([...u.data, ...v.data])]).toEqual([
      16,
      235,
      new Set([128]),
    ]);
    const back = copyToRgba(info, [y, u, v]);
    expect(back.every((byte, i) => i % 4 === 3 || byte === back[i - (i % 4)])).toBe(true);
    expect([back[0], back[1020]]).toEqual([0, 255]);
  }
});

test('the result goes into the array that is given, in shared memory too', () => {
  const info = infoOf('YUY2', 70, 3);
  const planes = randomPlanes(info);
  for (const copy of [copyToRgba, copyToI420]) {
    const fresh = copy(info, planes);
    const whole = new fresh.constructor(new SharedArrayBuffer(fresh.length + 2));
    const into = whole.subarray(1, -1);
    expect(copy(info, planes, into)).toBe(into);
    expect([...whole]).toEqual([0, ...fresh, 0]);
    expect([fresh.byteOffset, fresh.buffer.byteLength]).toEqual([0, fresh.length]);
  }
});

test('a new result is all written, and has a buffer of its own to transfer', () => {
  const info = infoOf('NV12', 1921, 1081);
  const planes = randomPlanes(info);
  for (const copy of [copyToRgba, copyToI420]) {
    const fresh = copy(info, planes);
    const reused = copy(info, planes, fresh.slice().fill(0x55));
    const moved = structuredClone(fresh.buffer, { transfer: [fresh.buffer] });
    expect([fresh.length, Buffer.from(moved).compare(Buffer.from(reused.buffer))]).toEqual([0, 0]);
  }
});

test("a frame's toI420 takes a matrix, and throws unless the frame is intact", () => {
  const blocks = [{ type: DATA_TYPES.MemFd, fd: 7, offset: 0, size: 64 }];
  const buffer = new FrameBuffer({ area: {}, metas: [], blocks }, () => ({
    bytes: new Uint8Array(64),
  }));
  buffer.setChunk(0, { offset: 0, size: 4, stride: 4, flags: 0 });
  buffer.markSent();
  buffer.bytes(0).set([255, 0, 0, 0]);
  let intact = true;
  const frame = new CapturedFrame(infoOf('BGRx', 1, 1), buffer, { intact: () => intact });
  expect([...frame.toI420()]).toEqual([41, 240, 110]);
  expect([...frame.toI420(new Uint8Array(3), { colorMatrix: 'bt709' })]).toEqual([32, 240, 118]);
  intact = false;
  expect(() => frame.toI420()).toThrow(expect.objectContaining({ code: 'ERR_FRAME_OVERWRITTEN' }));
});

describe('refusals', () => {
  const info = infoOf('NV12', 4, 4);
  const planes = randomPlanes(info);
  const failure = (code, text) =>
    expect.objectContaining({ code, message: expect.stringContaining(text) });
  const invalid = (text) => failure('ERR_INVALID_ARGUMENT', text);

  describe.each([
    ['to RGBA', copyToRgba],
    ['to I420', copyToI420],
    ['from RGBA', (...picture) => copyFromRgba(randomBytes(64), ...picture)],
  ])('%s', (deed, copy) => {
    test.each(['MJPG', 'RGB16', 'P010_10LE'])('of %s', (format) => {
      expect(() => copy({ ...info, format }, planes)).toThrow(
        failure('ERR_UNSUPPORTED', `${format} cannot be copied ${deed}.`),
      );
    });

    test('of a frame without a picture', () => {
      expect(() => copy(info, [])).toThrow(failure('ERR_UNSUPPORTED', 'A frame without a picture'));
    });

    test('of planes that cannot hold the picture', () => {
      expect(() => copy(info, planes.slice(0, 1))).toThrow(invalid('Expected 2 planes, got 1'));
      expect(() => copy(info, [planes[0], { data: randomBytes(7), stride: 4 }])).toThrow(
        invalid('Plane 1 needs 2 rows of 4 bytes, but has 7 bytes with a stride of 4'),
      );
    });
  });

  test('of arrays of another size or kind', () => {
    for (const into of [new Uint8ClampedArray(65), new Uint8Array(64)])
      expect(() => copyToRgba(info, planes, into)).toThrow(
        invalid('Uint8ClampedArray of 64 bytes'),
      );
    for (const into of [new Uint8Array(25), new Uint16Array(24)])
      expect(() => copyToI420(info, planes, into)).toThrow(invalid('Uint8Array of 24 bytes'));
    for (const pixels of [new Uint8Array(65), new Uint32Array(64), undefined])
      expect(() => copyFromRgba(pixels, info, planes)).toThrow(invalid('of 64 bytes, for 4x4'));
  });

  test('of an unknown matrix', () => {
    expect(() => copyToI420(info, planes, undefined, '709')).toThrow(invalid('bt601 or bt709'));
  });
});
