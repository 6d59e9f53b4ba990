// Cards that no emulator has, as libasound would describe them.
import { describe, expect, test, vi } from 'vitest';
import { planBuffer } from '../src/buffer-plan.js';
import { priorityOf } from '../src/card-rank.js';
import { ALSA_POSITIONS, applyChannelMap, layoutOf } from '../src/channel-maps.js';

const calls = vi.hoisted(() => ({}));
vi.mock('../src/library.js', () => ({ alsa: () => calls }));

describe('the buffer', () => {
  function plan({ periods = 1024, frames = 2 ** 20, batch = false, rate = 48_000 }, tuning = {}) {
    calls.pcmSizes = (_pcm, _format, _channels, _rate, period, size) => ({
      period,
      buffer: Math.min(size, periods * period, frames),
      batch,
    });
    return planBuffer(undefined, { format: 'S16', channels: 2, rate }, tuning);
  }

  test.each([8000, 44_100, 48_000, 192_000])('of 32 periods holds any quantum at %i Hz', (rate) => {
    const { longestCycle, headroom } = plan({ periods: 32, rate });
    expect(longestCycle).toBeGreaterThanOrEqual(8192 * Math.max(rate / 48_000, 1));
    expect(headroom).toBe(256);
  });

  test.each([
    ['keeps the short period without limits', {}, {}, { period: 256, headroom: 256 }],
    [
      'keeps it if bytes are the limit',
      { frames: 16_384 },
      {},
      { period: 256, longestCycle: 7936 },
    ],
    ['keeps a given period', { periods: 32 }, { period: 64 }, { period: 64, longestCycle: 960 }],
    ['has more headroom on a batch card', { batch: true }, {}, { period: 256, headroom: 512 }],
    [
      "limits the quantum sooner than add to a batch card's latency",
      { batch: true, periods: 8 },
      {},
      { period: 1024, headroom: 1280, longestCycle: 2816 },
    ],
  ])('%s', (_, card, tuning, expected) => {
    expect(plan(card, tuning)).toMatchObject(expected);
  });
});

describe('a channel map', () => {
  const numbers = (names) =>
    names.split(' ').map((name) => Number(name) || ALSA_POSITIONS.indexOf(name));
  const mapsOf = (type, ...maps) => maps.map((names) => ({ type, positions: numbers(names) }));
  const hdmi = mapsOf('variable', 'FL FR', 'FL FR RL RR FLC FRC', 'FL FR LFE FC RL RR');

  test.each([
    ['FL FR FC LFE RL RR', 'FL FR FC LFE RL RR'],
    ['FL FR LFE LFE', 'FL FR LFE AUX3'],
    ['FL FR NA FC', 'FL FR AUX2 FC'],
    ['FL UNK', 'FL FR'],
    ['MONO MONO', 'FL FR'],
    ['UNK UNK UNK UNK', 'FL FR RL RR'],
    ['FL', 'MONO'],
    ['FL FR LFE FC RL RR RLC RRC', 'FL FR LFE FC SL SR RL RR'],
    ['FL FR FC LFE SL SR SL SR', 'FL FR FC LFE RL RR SL SR'],
    ['FL FR FC LFE RL RR FLC FRC RC SL', 'AUX0 AUX1 AUX2 AUX3 AUX4 AUX5 AUX6 AUX7 AUX8 AUX9'],
    // FL with an inverted phase, a number of the driver's own, and one that ALSA does not have.
    [`FR ${0x10003} ${0x20007} 99`, 'FR FL AUX2 AUX3'],
  ])('of %s is offered as %s', (given, offered) => {
    const { positions } = layoutOf(mapsOf('fixed', given), offered.split(' ').length);
    expect(positions.join(' ')).toBe(offered);
  });

  test('for other numbers of channels leaves the usual order', () => {
    expect(layoutOf(hdmi, 4)).toEqual({ positions: ['FL', 'FR', 'RL', 'RR'] });
  });

  test("of HDMI 7.1 is set in the usual order, with the card's own names", () => {
    expect(layoutOf(mapsOf('variable', 'FL FR LFE FC RL RR RLC RRC'), 8)).toEqual({
      positions: 'FL FR RL RR FC LFE SL SR'.split(' '),
      map: numbers('FL FR RLC RRC FC LFE RL RR'),
    });
  });

  test('that is variable is set, and an order that the card keeps instead is told', () => {
    const { positions } = layoutOf(hdmi, 6);
    let current = numbers('FL FR LFE FC RL RR');
    Object.assign(calls, { pcmChannelMaps: () => hdmi, readChannelMap: () => current });
    calls.writeChannelMap = () => -22;
    expect(applyChannelMap(undefined, positions).join(' ')).toBe('FL FR LFE FC RL RR');
    calls.writeChannelMap = (_, map) => ((current = map), 0);
    expect(applyChannelMap(undefined, positions)).toBeUndefined();
    expect(current).toEqual(numbers('FL FR RL RR FC LFE'));
  });
});

test('an analog output ranks above HDMI, whichever card comes first', () => {
  const rank = (index, id, name) => priorityOf({ index, id, pcms: [{ name }] }, 0);
  const ranks = [
    rank(31, 'PCH', 'ALC892 Analog'),
    rank(29, 'vc4hdmi', 'MAI PCM'),
    rank(30, 'NVidia', 'HDMI 0'),
  ];
  expect(ranks).toEqual([...new Set(ranks)].sort((a, b) => b - a));
});
