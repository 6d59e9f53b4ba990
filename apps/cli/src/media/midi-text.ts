// Events in the words and columns of pw-mididump.
import { isUtf8 } from 'node:buffer';
import { plain } from '../report.js';
import { controllerName, PROGRAMS } from './general-midi.js';

const [SYSEX, END_OF_TRACK, TEMPO] = [0xf0, 0x2f, 0x51];
const NOTES = 'C C# D D# E F F# G G# A A# B'.split(' ');
/** From 7 flats in major to 7 sharps in minor. */
const FIFTHS = 'Cb Gb Db Ab Eb Bb F C G D A E B F# C# G# D# A#'.split(' ');
// prettier-ignore
const TEXTS = [
  'Text', 'Copyright', 'Sequence/Track Name', 'Instrument', 'Lyric', 'Marker', 'Cue Point',
  'Program Name', 'Device (Port) Name',
];
const BARE_MESSAGES: Record<number, string> = {
  0xf6: 'Tune Request',
  0xf8: 'Timing Clock',
  0xfa: 'Start Sequence',
  0xfb: 'Continue Sequence',
  0xfc: 'Stop Sequence',
  0xfe: 'Active Sensing',
  0xff: 'Reset',
};

export const padded = (value: number | string, width: number, fill = ' '): string =>
  String(value).padStart(width, fill);
export const hex = (bytes: Iterable<number>): string =>
  Array.from(bytes, (byte) => `${padded(byte.toString(16), 2, '0')} `).join('');
export const noteName = (note: number): string =>
  `${padded(NOTES[note % 12], 3)}${Math.floor(note / 12) - 1}`;
/** A file does not tell the encoding of its texts. */
export const textOf = (bytes: Buffer): string =>
  plain(bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1'));
export const describeTempo = (microseconds: number): string =>
  `Tempo: ${microseconds} microseconds per quarter note, ${(6e7 / microseconds).toFixed(2)} BPM`;

export function describeMessage(message: Uint8Array): string {
  const [status, first, second] = message;
  const channel = `(channel ${padded((status & 15) + 1, 2)}):`;
  const note = (value: string): string => `note ${noteName(first)}, ${value} ${padded(second, 3)}`;
  switch (status < SYSEX ? status & 0xf0 : status) {
    case 0x80:
      return `Note Off   ${channel} ${note('velocity')}`;
    case 0x90:
      return `Note On    ${channel} ${note('velocity')}`;
    case 0xa0:
      return `Aftertouch ${channel} ${note('pressure')}`;
    case 0xb0:
      return `Controller ${channel} controller ${padded(first, 3)} (${controllerName(first)}), value ${padded(second, 3)}`;
    case 0xc0:
      return `Program    ${channel} program ${padded(first, 3)} (${PROGRAMS[first]})`;
    case 0xd0:
      return `Channel Pressure ${channel} pressure ${padded(first, 3)}`;
    case 0xe0:
      return `Pitch Bend ${channel} value ${second * 128 + first - 8192}`;
    case SYSEX:
      return `SysEx: ${hex(message)}`;
    case 0xf1:
      return `MIDI Time Code Quarter Frame: type ${first >> 4} values ${first & 15}`;
    case 0xf2:
      return `Song Position Pointer: value ${second * 128 + first}`;
    case 0xf3:
      return `Song Select: value ${first}`;
    default:
      return BARE_MESSAGES[status] ?? `Unknown: ${hex(message)}`;
  }
}

export function describeMeta(type: number, body: Buffer): string {
  const [a, b, c, d, e] = body;
  const is = (wanted: number, length: number): boolean => type === wanted && body.length >= length;
  if (TEXTS[type - 1]) return `${TEXTS[type - 1]}: ${textOf(body)}`;
  if (is(0, 2)) return `Sequence Number ${padded(a, 3)} ${padded(b, 3)}`;
  if (is(0x20, 1)) return `Channel Prefix: ${padded(a, 3, '0')}`;
  if (is(0x21, 1)) return `Midi Port: ${padded(a, 3, '0')}`;
  if (is(END_OF_TRACK, 0)) return 'End Of Track';
  if (is(TEMPO, 3)) return describeTempo(body.readUIntBE(0, 3));
  if (is(0x54, 5)) {
    const rate = ['24 fps', '25 fps', '30 fps (drop frame)', '30 fps (non drop frame)'][
      (a >> 5) & 3
    ];
    const time = [a & 31, b, c, d].map((part) => padded(part, 2, '0')).join(':');
    return `SMPTE Offset: ${rate} ${time}.${padded(e, 3, '0')}`;
  }
  if (is(0x58, 4))
    return `Time Signature: ${a}/${2 ** b}, ${c} clocks per click, ${d} notated 32nd notes per quarter note`;
  if (is(0x59, 2) && Math.abs(body.readInt8()) <= 7) {
    const sharps = body.readInt8();
    const key = b ? `${FIFTHS[sharps + 10]}m` : FIFTHS[sharps + 7];
    return `Key Signature: ${Math.abs(sharps)} ${sharps > 0 ? 'sharps' : 'flats'}: ${key}`;
  }
  return `${type === 0x7f ? 'Sequencer' : 'Invalid'}: ${hex([0xff, type, ...body])}`;
}
