// Mixer elements that no emulator has, as libasound would describe them.
import { expect, test, vi } from 'vitest';
import { MixerVolume } from '../src/mixer-volume.js';

const calls = vi.hoisted(() => ({}));
vi.mock('../src/library.js', () => ({ alsa: () => calls }));

const STEREO = ['FL', 'FR'];
const SURROUND = ['FL', 'FR', 'FC', 'LFE', 'RL', 'RR'];
const MUTING = -9_999_999;
const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));

/** An element of -60 to 0 dB in steps of 20 dB. With `mutes`, its lowest step is silence. */
function open(count, positions, { mutes = false } = {}) {
  const levels = Array(count).fill(-2000);
  calls.readVolume = () => ({
    ...{ decibels: true, min: mutes ? MUTING : -6000, max: 0, hasSwitch: false },
    channels: levels.map((level, channel) => ({ channel, level, on: true })),
  });
  calls.writeLevel = (_mixer, _element, _capture, channel, level) => {
    const step = Math.max(Math.ceil(level / 2000) * 2000, -6000) + 0;
    levels[channel] = mutes && step === -6000 ? MUTING : step;
  };
  return { levels, volume: MixerVolume.find(undefined, false, positions) };
}

test("an element's channels have the PCM's order, and spare ones follow the loudest", () => {
  const { levels, volume } = open(8, SURROUND);
  volume.set({ channelVolumes: [0.1, 0.1, 0.01, 0, 0.05, 0.1] });
  expect(levels).toEqual([-2000, -2000, -4000, -6000, -2000, -2000, -2000, -2000]);
  expect(volume.softwareGains).toEqual(closeTo([1, 1, 1, 0, 0.5, 1]));
  expect(volume.props.channelMap).toEqual(SURROUND);
});

test('a step that mutes is only used for a gain of 0', () => {
  const { levels, volume } = open(2, STEREO, { mutes: true });
  volume.set({ channelVolumes: [1e-4, 0] });
  expect(levels[1]).toBe(MUTING);
  expect(volume.softwareGains[0] * 10 ** (levels[0] / 2000)).toBeCloseTo(1e-4, 9);
  expect(volume.softwareGains[1]).toBe(0);
});

test('software gives all of the volume of the channels that a stereo element lacks', () => {
  const { levels, volume } = open(2, SURROUND);
  volume.set({ channelVolumes: [0.1, 0.005, 0.3, 0.4, 0.5, 0.6] });
  expect(levels).toEqual([-2000, -4000]);
  expect(volume.softwareGains).toEqual(closeTo([1, 0.5, 0.3, 0.4, 0.5, 0.6]));
  // As amixer would.
  levels[0] = -4000;
  expect(volume.softwareGains).toEqual(closeTo([1, 1, 0.01, 0.01, 0.01, 0.01]));
  const off = calls.readVolume().channels.map((channel) => ({ ...channel, on: false }));
  calls.readVolume = () => ({ decibels: true, min: -6000, max: 0, hasSwitch: true, channels: off });
  expect(volume.softwareGains).toEqual([1, 1, 0, 0, 0, 0]);
});

test('a volume that is restored before the PCM has its channels finds them by name', () => {
  const { volume } = open(1, STEREO);
  const channelMap = ['FL', 'FR', 'RL', 'RR', 'FC', 'LFE'];
  volume.set({ channelVolumes: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6], channelMap });
  expect(volume.props.channelVolumes).toEqual([0.1, 0.2]);
  volume.setPositions(SURROUND);
  expect(volume.props.channelVolumes).toEqual([0.1, 0.2, 0.5, 0.6, 0.3, 0.4]);
});

test('a mute without a switch, or a volume of 0, silences the node', () => {
  const { volume } = open(2, STEREO);
  const silentAfter = (props) => (volume.set(props), volume.silent);
  const requests = [{ mute: true }, { mute: false }, { channelVolumes: [NaN, -1] }];
  expect(requests.map(silentAfter)).toEqual([true, false, true]);
});
