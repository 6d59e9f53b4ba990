import { v4l2Calls } from '@pipewire-ts/native-core';
import { toOffers } from '@pipewire-ts/spa-node/internal';
import { oneOf, range, stepped } from '@pipewire-ts/spa-pod';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { STANDARD_IDS } from '../src/controls.js';
import { FORMATS } from '../src/fourcc.js';
import { toChoices } from '../src/modes.js';

test("the controls' numbers and the formats' letters are the kernel's", () => {
  const macro = (name) =>
    `V4L2_CID_${name === 'exposure' ? 'EXPOSURE_ABSOLUTE' : name.toUpperCase()}`;
  const checks = Object.entries(STANDARD_IDS).map(
    ([id, name]) => `static_assert(${macro(name)} == ${id});`,
  );
  const input = ['#include <linux/videodev2.h>', ...checks].join('\n');
  expect(() =>
    execFileSync('c++', ['-std=c++20', '-fsyntax-only', '-xc++', '-'], { input }),
  ).not.toThrow();

  const header = readFileSync('/usr/include/linux/videodev2.h', 'utf8');
  const known = [...header.matchAll(/v4l2_fourcc\('(.)', '(.)', '(.)', '(.)'\)/g)].map((match) =>
    match.slice(1).join(''),
  );
  expect(known).toEqual(expect.arrayContaining(Object.keys(FORMATS)));
});

test('compressed video is offered in its steps, with exact rates', () => {
  const [slow, fast, usual] = [
    { num: 15, denom: 2 },
    { num: 60, denom: 1 },
    { num: 30, denom: 1 },
  ];
  const size = (width, height) => ({ width, height });
  const fixed = (length) => ({ min: length, max: length, step: 1 });
  const span = { min: 48, max: 960, step: 48 };
  const modes = [
    {
      format: 'MJPG',
      width: fixed(160),
      height: fixed(120),
      rates: [fast, slow].map((rate) => ({ min: rate, max: rate })),
    },
    { format: 'MJPG', width: span, height: span, rates: [{ min: slow, max: fast }] },
  ];
  const mjpg = { mediaType: 'video', mediaSubtype: 'mjpg' };
  expect(toOffers(toChoices(modes)).flatMap(({ entries }) => entries)).toEqual([
    { ...mjpg, size: size(160, 120), framerate: oneOf(slow, fast) },
    {
      ...mjpg,
      size: stepped(size(672, 480), size(48, 48), size(960, 960), size(48, 48)),
      framerate: range(usual, slow, fast),
    },
  ]);
});

test('rows are copied only within their arrays', () => {
  const [source, target] = [Uint8Array.of(0, 1, 2, 3, 4, 5), new Uint8Array(5)];
  v4l2Calls().copyRows(target, 3, source, 1, 3, 2, 2);
  expect([...target]).toEqual([1, 2, 0, 4, 5]);
  const most = 2 ** 32 - 1;
  for (const [targetStride, ...rest] of [
    [4, 1, 3, 2, 2],
    [3, 2, 3, 2, 2],
    [most, most, most, most, most],
    [0, 0, 0, 1, most],
    [3, -1, 3, 2, 2],
  ])
    expect(() => v4l2Calls().copyRows(target, targetStride, source, ...rest)).toThrow(RangeError);
});

test('no argument crashes a binding', () => {
  const fd = openSync('/dev/null', 'r');
  onTestFinished(() => closeSync(fd));
  for (const call of Object.values(v4l2Calls())) {
    for (const junk of [undefined, -1, NaN, 2 ** 32 - 1, 'text', {}, new Float64Array(0), 1n]) {
      expect(() => call(junk, junk, junk, junk, junk)).toThrow();
      try {
        call(fd, junk, junk, junk, junk);
      } catch (error) {
        expect(error).toBeInstanceOf(Error);
      }
    }
  }
});
