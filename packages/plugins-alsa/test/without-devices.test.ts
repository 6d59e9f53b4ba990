import { Child, releases } from '@pipewire-ts/testing';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readCardArgs, readPcmArgs } from '../src/args.js';

const [oldest] = releases;

async function open(device, library) {
  const { code, stdout, stderr } = await new Child(
    process.execPath,
    [join(import.meta.dirname, 'open-source.js'), device],
    {
      ...process.env,
      PWTS_LIBASOUND: library,
      ALSA_CONFIG_DIR: join(oldest.root, 'usr/share/alsa'),
    },
  ).done;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

test.each([
  ['libasound-absent.so.2', /libasound-absent.*Install the package libasound2/],
  ['libm.so.6', /undefined symbol: snd_/],
])('with %s for libasound, a plugin says what to install', async (library, message) => {
  expect(await open('hw:0', library)).toEqual({
    code: 'ERR_MISSING_LIBRARY',
    message: expect.stringMatching(message),
  });
});

describe.skipIf(!oldest.prepared)('a device that is not there', () => {
  test.each(['hw:NoSuchCard', 'no-such-pcm'])('%s is named, and nothing printed', async (name) => {
    expect(await open(name, join(oldest.libraries, 'libasound.so.2'))).toEqual({
      code: 'ERR_NOT_FOUND',
      message: expect.stringContaining(`capture device '${name}' was not found`),
    });
  });
});

test.each([
  [readPcmArgs, { rate: 44.1 }, 'rate must be an integer from 1000 to 768000, but is 44.1'],
  [readPcmArgs, { format: 'S16_LE' }, 'format must be one of S32,'],
  [readPcmArgs, { device: 'hw:0\0' }, 'device must be a name'],
  [readPcmArgs, { devise: 'hw:0' }, "no arg 'devise'"],
  [readPcmArgs, { positions: ['FL', 'left'] }, 'positions must be a list of 1 to 64 channel names'],
  [readPcmArgs, { positions: [] }, 'positions must be a list'],
  [readCardArgs, { positions: ['MONO'], channels: 2 }, 'channels is 2, but positions names 1'],
  [readCardArgs, { card: '0,1' }, "card must be a card's number or id"],
])('bad args are refused: %#', (read, args, message) => {
  expect(() => read(args)).toThrow(message);
});
