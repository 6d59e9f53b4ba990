// Universal MIDI Packets in the words and columns of pw-mididump.
import { controllerName, PROGRAMS } from './general-midi.js';
import { describeMessage, describeTempo, hex, noteName, padded, textOf } from './midi-text.js';

const [SYSTEM, MIDI1_VOICE, SYSEX7, MIDI2_VOICE, FLEX_DATA] = [1, 2, 3, 4, 0xd];
const SYSEX_PARTS = ['(Complete)', '(Start)', '(Continue)', '(End)'];
/** The parts of a message that takes several packets. */
const [COMPLETE, FIRST, LAST] = [0, 1, 3];
/** By the bank and the status of a Flex Data message. */
const TEXTS: Record<number, string> = {
  0x101: 'Project Name',
  0x102: 'Song Name',
  0x103: 'Clip Name',
  0x104: 'Copyright',
  0x201: 'Lyric',
};

const bytesOf = (words: Uint32Array): Buffer =>
  Buffer.from(Array.from(words, (word) => padded(word.toString(16), 8, '0')).join(''), 'hex');
const asWords = (bytes: Buffer): string =>
  `UMP: ${bytes.toString('hex').match(/.{8}/g)!.join(' ')}`;
const groupOf = (bytes: Buffer): string => `group:${padded(bytes[0] & 15, 2)}`;

/** `place` tells the track and the time. A packet that has no wording is given as its words. */
export function describePacket(words: Uint32Array, place: string): string {
  const bytes = bytesOf(words);
  const [type, part, length] = [bytes[0] >> 4, SYSEX_PARTS[bytes[1] >> 4], bytes[1] & 15];
  if (type === SYSEX7 && part)
    return `${groupOf(bytes)} SysEx7 ${part.padEnd(11)}: ${hex(bytes.subarray(2, 2 + length))}`;
  const text =
    type === SYSTEM || type === MIDI1_VOICE
      ? describeMessage(Uint8Array.of(bytes[1], bytes[2] & 0x7f, bytes[3] & 0x7f))
      : type === MIDI2_VOICE && describeVoice(bytes);
  return `${groupOf(bytes)} ${place} ${text || asWords(bytes)}`;
}

function describeVoice(bytes: Buffer): string | undefined {
  const [kind, index, detail] = [bytes[1] >> 4, bytes[2] & 0x7f, bytes[3]];
  const channel = `(channel ${padded((bytes[1] & 15) + 1, 2)}):`;
  const [note, value] = [`note ${noteName(index)}`, bytes.readUInt32BE(4)];
  const owner = kind % 2 ? 'Assignable' : 'Registered';
  const parameter = `controller ${channel} index ${index * 128 + (detail & 0x7f)}, value ${value}`;
  switch (kind) {
    case 0x0:
    case 0x1:
      return `${owner} Per-Note controller ${channel} ${note}, index ${detail}, value ${value}`;
    case 0x2:
    case 0x3:
      return `${owner} ${parameter}`;
    case 0x4:
    case 0x5:
      return `Relative ${owner} ${parameter}`;
    case 0x6:
      return `Per-Note Pitch Bend  ${channel} ${note}, pitch ${value}`;
    case 0x8:
    case 0x9:
      return `${kind % 2 ? 'Note On ' : 'Note Off'}   ${channel} ${note}, velocity ${padded(value >>> 16, 5)}, attr (${detail})${value & 0xffff}`;
    case 0xa:
      return `Aftertouch ${channel} ${note}, pressure ${value}`;
    case 0xb:
      return `Controller ${channel} controller ${padded(index, 3)} (${controllerName(index)}), value ${value}`;
    case 0xc: {
      const [program, , high, low] = bytes.subarray(4).map((byte) => byte & 0x7f);
      return `Program    ${channel} flags ${detail} program ${padded(program, 3)} (${PROGRAMS[program]}), bank ${high * 128 + low}`;
    }
    case 0xd:
      return `Channel Pressure ${channel} pressure ${value}`;
    case 0xe:
      return `Pitch Bend ${channel} value ${value}`;
    case 0xf:
      return `Per-Note management ${channel} ${note}, flags ${detail}`;
    default:
      return undefined;
  }
}

/** Describes the meta events of a clip, which pw-mididump leaves out. */
export class ClipMetaText {
  /** The parts of a text that goes on. */
  #parts: Buffer[] = [];

  /** Gives nothing until a text is whole. */
  describe(words: Uint32Array, place: string): string | undefined {
    const bytes = bytesOf(words);
    const text = bytes[0] >> 4 === FLEX_DATA ? this.#flexData(bytes) : 'End Of Clip';
    return text && `${groupOf(bytes)} ${place} Meta: ${text}`;
  }

  #flexData(bytes: Buffer): string | undefined {
    const [part, bank, status] = [bytes[1] >> 6, bytes[2], bytes.readUInt16BE(2)];
    // A clip's tempo is in units of 10 ns.
    if (status === 0) return describeTempo(bytes.readUInt32BE(4) / 100);
    if (bank !== 1 && bank !== 2) return asWords(bytes);
    if (part === COMPLETE || part === FIRST) this.#parts = [];
    this.#parts.push(bytes.subarray(4));
    if (part !== COMPLETE && part !== LAST) return undefined;
    const text = Buffer.concat(this.#parts.splice(0)).filter((byte) => byte !== 0);
    return `${TEXTS[status] ?? 'Text'}: ${textOf(Buffer.from(text))}`;
  }
}
