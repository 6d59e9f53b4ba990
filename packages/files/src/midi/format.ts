// The numbers of the MIDI formats, for the readers and the writers.

export const MAX_FILE_BYTES = 16 << 20;
export const MAX_TRACKS = 0xffff;
/** At the default tempo, a tick is about half a millisecond. */
export const DEFAULT_DIVISION = 960;

// MIDI 1.0 and Standard MIDI Files

export const [FIRST_STATUS, SYSEX, SYSEX_END, FIRST_REALTIME] = [0x80, 0xf0, 0xf7, 0xf8];
/** In a track, an escape holds any bytes, or the next part of a System Exclusive message. */
export const [ESCAPE, META] = [0xf7, 0xff];
export const [TEXT, END_OF_TRACK, TEMPO] = [0x01, 0x2f, 0x51];
export const CHUNK_HEADER_BYTES = 8;
/** A division with this bit counts ticks in the frames of a film. */
export const FILM_TIME = 0x8000;

export const hasTicks = (division: number): boolean =>
  (division & FILM_TIME ? division & 0xff : division) > 0;

/** With the status byte. Not for System Exclusive. */
export function messageBytes(status: number): number {
  if (status >= SYSEX) return [0, 2, 3, 2][status - SYSEX] ?? 1;
  return status >= 0xc0 && status < 0xe0 ? 2 : 3;
}

/** The seconds of a quarter note, if the event sets them. */
export function tempoOfMeta(meta: number | undefined, data: ArrayLike<number>): number | undefined {
  if (meta !== TEMPO || data.length < 3) return undefined;
  return ((data[0] << 16) | (data[1] << 8) | data[2]) / 1e6 || undefined;
}

// Universal MIDI Packets and clips

export const CLIP_MAGIC = 'SMF2CLIP';
/** Message types, which are the top four bits of a packet. */
export const [UTILITY, FLEX_DATA, STREAM] = [0x0, 0xd, 0xf];
/** First words, without their values. */
export const [NO_OPERATION, TICKS_PER_QUARTER, DELTA_TICKS] = [0, 0x0030_0000, 0x0040_0000];
export const [START_OF_CLIP, END_OF_CLIP] = [0xf020_0000, 0xf021_0000];

export const packetType = (first: number): number => first >>> 28;
export const packetWords = (first: number): number => Number('1112241122233444'[packetType(first)]);

/** A packet's first word without the values in it, for the utility and stream messages. */
export const packetKind = (first: number): number =>
  (first & (packetType(first) === UTILITY ? 0xf0f0_0000 : 0xf3ff_0000)) >>> 0;

/** The seconds of a quarter note, if the packet sets them. Clips count in units of 10 ns. */
export function tempoOfPacket(words: ArrayLike<number>): number | undefined {
  const setsTempo = packetType(words[0]) === FLEX_DATA && (words[0] & 0xffff) === 0;
  return (setsTempo && words[1] / 1e8) || undefined;
}
