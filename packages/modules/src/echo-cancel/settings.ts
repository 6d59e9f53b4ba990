// Reads what stock's arguments ask of the canceller.
import type { FilterKinds } from '@pipewire-ts/native-core';
import { parseSpaJson, PipeWireError } from '@pipewire-ts/spa-pod';
import { isTrue } from '../common/args.js';
import type { Args } from './args.js';

export type Switches = Pick<
  FilterKinds['echoCancel'],
  'highPass' | 'noiseSuppression' | 'gainControl'
>;

type Report = (error: Error) => void;

const MAX_PLAY_DELAY = 10;

/** The last two names are PulseAudio's, which many configurations have kept. */
const SWITCHES = new Map<string, keyof Switches>([
  ['high_pass_filter', 'highPass'],
  ['noise_suppression', 'noiseSuppression'],
  ['gain_control', 'gainControl'],
  ['analog_gain_control', 'gainControl'],
  ['digital_gain_control', 'gainControl'],
]);

/** These tune parts of WebRTC whose job our canceller always does, or serve only beamforming. */
const NEEDLESS = /^(extended_filter|delay_agnostic|voice_detection|mic.geometry|target.direction)$/;
const LACKING = /^(beamforming|transient_suppression|mobile_mode|experimental_(agc|ns))$/;

const wrong = (argument: string, expected: string, value: unknown): Error =>
  new PipeWireError(
    'ERR_INVALID_ARGUMENT',
    `The argument ${argument} of the module echo-cancel must be ${expected}, but is ${JSON.stringify(value)}.`,
  );

const ignored = (what: string, advice: string): Error =>
  new PipeWireError('ERR_UNSUPPORTED', `The module echo-cancel ignores ${what}. ${advice}`);

function entriesOf(given: Args['aec.args']): [string, unknown][] {
  let value: unknown = given ?? {};
  try {
    if (typeof value === 'string') value = parseSpaJson(`{${value}\n}`);
  } catch {
    // The text is reported below.
  }
  if (typeof value === 'object' && !Array.isArray(value)) return Object.entries(value!);
  throw wrong('aec.args', 'switches such as { webrtc.gain_control = true }', given);
}

function switchesOf(given: Args['aec.args'], report: Report): Switches {
  const switches: { -readonly [Name in keyof Switches]: boolean } = {};
  for (const [key, value] of entriesOf(given)) {
    const name = key.replace(/^webrtc\./, '');
    const [own, on] = [SWITCHES.get(name), isTrue(String(value))];
    const place = `${JSON.stringify(key)} in aec.args`;
    if (own) {
      switches[own] ||= on;
      if (!on && !/^(false|0)$/.test(String(value)))
        report(
          ignored(`the value of ${place}`, 'It is neither true nor false, and counts as false.'),
        );
    } else if (LACKING.test(name)) {
      if (on) report(ignored(place, 'Its canceller has no such feature.'));
    } else if (!NEEDLESS.test(name)) {
      const known = 'webrtc.high_pass_filter, webrtc.noise_suppression and webrtc.gain_control';
      report(ignored(place, `Its switches are ${known}.`));
    }
  }
  return switches;
}

/** The canceller's switches, or undefined for the library that cancels nothing. */
export function cancellerOf(args: Args, report: Report): Switches | undefined {
  const { 'library.name': library, 'aec.method': method = 'webrtc' } = args;
  if (method !== 'webrtc') report(ignored('aec.method', 'Use library.name.'));
  if (/(^|\/)libspa-aec-webrtc$/.test(library)) return switchesOf(args['aec.args'], report);
  if (/(^|\/)libspa-aec-null$/.test(library)) return undefined;
  throw wrong('library.name', 'aec/libspa-aec-webrtc or aec/libspa-aec-null', library);
}

/** The seconds of `buffer.play_delay`. Stock goes on without a delay that it cannot read. */
export function playDelayOf({ 'buffer.play_delay': text = '0' }: Args, report: Report): number {
  if (text === '0') return 0;
  const [, count, unit] = /^\s*(\d+)\/\s*(\d+)/.exec(text) ?? [];
  const seconds = Number(count) / Number(unit);
  if (seconds <= MAX_PLAY_DELAY) return seconds;
  const expected = `a fraction of at most ${MAX_PLAY_DELAY} seconds, such as 180/1000`;
  report(wrong('buffer.play_delay', expected, text));
  return 0;
}
