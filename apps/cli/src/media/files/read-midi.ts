// Our own code, as the libraries for MIDI files give objects in place of the bytes that a port takes,
// read past the end of a cut track in silence, and cannot append to a file.
import type { Input } from './input.js';

const MAX_FILE_BYTES = 16 << 20;
export const [SYSEX, ESCAPE, META] = [0xf0, 0xf7, 0xff];
export const [END_OF_TRACK, TEMPO] = [0x2f, 0x51];
/** In microseconds for a quarter note. */
export const DEFAULT_TEMPO = 500_000;

export interface FileEvent {
  track: number;
  seconds: number;
  status: number;
  /** Of a meta event. */
  type?: number;
  /** What follows the status, the type and the length. */
  body: Buffer;
}

export interface MidiFile {
  format: number;
  tracks: number;
  division: number;
  /** Of all tracks, in order of time. */
  events: FileEvent[];
}

type TrackEvent = FileEvent & { tick: number };

export async function readWhole(input: Input): Promise<Buffer> {
  const bytes = await input.read(MAX_FILE_BYTES + 1);
  if (bytes.length > MAX_FILE_BYTES) throw input.error('is above the limit of 16 MiB for MIDI');
  return bytes;
}

export async function readMidi(input: Input): Promise<MidiFile> {
  // Windows wraps some files in RIFF.
  if (/^RIFF.{4}RMIDdata/s.test(await input.peekText(16))) await input.skip(20);
  if ((await input.peekText(4)) !== 'MThd')
    throw input.error('is not a Standard MIDI File: it does not start with MThd');
  const bytes = await readWhole(input);
  let at = 0;
  const chunk = (part: string): [name: string, body: Buffer] => {
    const end = at + 8 + (at + 8 > bytes.length ? 0 : bytes.readUInt32BE(at + 4));
    if (end > bytes.length) throw input.error(`is cut short in ${part}`);
    return [bytes.toString('latin1', at, at + 4), bytes.subarray(at + 8, (at = end))];
  };

  const [, header] = chunk('its header');
  if (header.length < 6) throw input.error('has a header that is too short');
  const [format, tracks, division] = [0, 2, 4].map((field) => header.readUInt16BE(field));
  if ((division & (division & 0x8000 ? 0xff : 0x7fff)) === 0)
    throw input.error('has a division of 0 ticks');
  const events: TrackEvent[] = [];
  for (let track = 0; track < tracks;) {
    const [name, body] = chunk(`track ${track}`);
    // The tracks of format 2 follow each other.
    const start = format === 2 ? (events.at(-1)?.tick ?? 0) : 0;
    if (name === 'MTrk')
      for (const event of eventsOf(input, body, track++, start)) events.push(event);
  }
  events.sort((a, b) => a.tick - b.tick);
  setTimes(events, division);
  return { format, tracks, division, events };
}

function* eventsOf(
  input: Input,
  bytes: Buffer,
  track: number,
  tick: number,
): Generator<TrackEvent> {
  let [at, running] = [0, 0];
  const damage = (problem: string): Error =>
    input.error(`is damaged at byte ${at} of track ${track}: ${problem}`);
  const take = (length: number): Buffer => {
    if (at + length > bytes.length) throw damage('an event runs past the end');
    return bytes.subarray(at, (at += length));
  };
  const quantity = (): number => {
    for (let value = 0, count = 0; count < 4; count++) {
      const [byte] = take(1);
      value = (value << 7) | (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    throw damage('a number has more than 4 bytes');
  };
  while (at < bytes.length) {
    tick += quantity();
    const status = bytes[at] < 0x80 ? running : take(1)[0];
    const type = status === META ? take(1)[0] : undefined;
    let body: Buffer;
    if (status === META || status === SYSEX || status === ESCAPE) body = take(quantity());
    else if (status === 0 || status > SYSEX) throw damage('an event has no valid status');
    else {
      running = status;
      body = take((status & 0xe0) === 0xc0 ? 1 : 2);
      if (body.some((byte) => byte > 0x7f)) throw damage('a value is above 127');
    }
    yield { track, tick, seconds: 0, status, type, body };
    if (type === END_OF_TRACK) return;
  }
}

function setTimes(events: TrackEvent[], division: number): void {
  // With the top bit, ticks divide the frames of a film, and the tempo does not count.
  const frameRate = division & 0x8000 ? 256 - (division >> 8) : 0;
  let tickSeconds = frameRate
    ? 1 / ((frameRate === 29 ? 30 / 1.001 : frameRate) * (division & 0xff))
    : DEFAULT_TEMPO / 1e6 / division;
  let since = { tick: 0, seconds: 0 };
  for (const event of events) {
    event.seconds = since.seconds + (event.tick - since.tick) * tickSeconds;
    if (frameRate || event.type !== TEMPO || event.body.length < 3) continue;
    tickSeconds = event.body.readUIntBE(0, 3) / 1e6 / division;
    since = event;
  }
}
