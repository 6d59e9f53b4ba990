// What `writeMidi` takes, and the checks of it.
import { types } from 'node:util';
import type { MidiProtocol } from '@pipewire-ts/stream';
import { checkInteger } from '../formats/check-format.js';
import { invalidArgument } from '../io/errors.js';
import { DEFAULT_DIVISION, hasTicks, MAX_FILE_BYTES, MAX_TRACKS } from './format.js';

/** An event for {@link writeMidi}. The events of a file and of a MIDI input are such events. */
export interface MidiEventInit {
  /** In seconds from the file's start. It is rounded to a tick, at the tempo of that moment. */
  time: number;
  /** One or more whole messages, as `MidiOutput.send` takes them, or the content of a meta event. */
  data: Uint8Array | Uint32Array | readonly number[];
  /** The track's number; 0 by default. A clip, and a file that is saved as it comes, have one track. */
  track?: number;
  /** Makes it a meta event of this type, from 0 to 255. In a clip, the packet tells its type. */
  meta?: number;
}

/** Events with the settings of their file. What {@link readMidi} gives is such an object. */
export interface MidiFileInit {
  /** An array may be in any order. Other lists must be in order of time. */
  events: Iterable<MidiEventInit> | AsyncIterable<MidiEventInit>;
  /**
   * `'midi1'` makes a Standard MIDI File, and `'ump'` a MIDI 2.0 clip. The default is the protocol
   * of a MIDI input, or `'ump'` if the first event's `data` is a `Uint32Array`.
   */
  protocol?: MidiProtocol;
  /** As in {@link MidiFileOf}. 0, the default, turns into 1 if there are several tracks. */
  format?: 0 | 1 | 2;
  /** As in {@link MidiFileOf}; 960 by default, which makes 1,920 ticks a second until a tempo is set. */
  division?: number;
}

export type Content = MidiFileInit & { format: number; division: number };

export const isAsync = (value: unknown): value is AsyncIterable<MidiEventInit> =>
  Symbol.asyncIterator in Object(value);

const isList = (value: unknown): value is MidiFileInit['events'] =>
  typeof value === 'object' && (isAsync(value) || Symbol.iterator in Object(value));

export function checkContent(content: MidiFileInit | MidiFileInit['events']): Content {
  const init: MidiFileInit = isList(content) ? { events: content } : { ...content };
  const { events, format = 0, division = DEFAULT_DIVISION } = init;
  if (!isList(events))
    throw invalidArgument('content', 'a list of events, a MIDI input or { events }', content);
  const protocol = init.protocol ?? (events as Partial<MidiFileInit>).protocol;
  if (protocol !== undefined && protocol !== 'midi1' && protocol !== 'ump')
    throw invalidArgument('protocol', "'midi1' or 'ump'", protocol);
  checkInteger('format', format, 0, 2);
  checkInteger('division', division, 1, 0xffff);
  if (protocol !== 'ump' && !hasTicks(division))
    throw invalidArgument('division', 'at least one tick in a frame', division);
  return { events, protocol, format, division };
}

export const protocolOf = (event: MidiEventInit | undefined): MidiProtocol =>
  types.isUint32Array(event?.data) ? 'ump' : 'midi1';

export function checkTime(event: MidiEventInit): number {
  if (typeof event !== 'object' || !event)
    throw invalidArgument('An event', '{ time, data }', event);
  if (Number.isFinite(event.time) && event.time >= 0) return event.time;
  throw invalidArgument("An event's time", 'a number of seconds from 0', event.time);
}

export function checkEvent(event: MidiEventInit, protocol: MidiProtocol): void {
  checkTime(event);
  const { data, track, meta } = event;
  if (track !== undefined) checkInteger("An event's track", track, 0, MAX_TRACKS - 1);
  if (meta !== undefined) checkInteger("An event's meta", meta, 0, 0xff);
  const [isTyped, limit, expected] =
    protocol === 'ump'
      ? [types.isUint32Array(data), 2 ** 32, "32-bit words, as the protocol is 'ump'"]
      : [types.isUint8Array(data), 2 ** 8, "bytes, as the protocol is 'midi1'"];
  const isBad = (unit: number): boolean => !Number.isInteger(unit) || unit < 0 || unit >= limit;
  if (!isTyped && (!Array.isArray(data) || data.findIndex(isBad) >= 0))
    throw invalidArgument("An event's data", expected, data);
  if (data.length > MAX_FILE_BYTES || (data.length === 0 && meta === undefined))
    throw invalidArgument("The length of an event's data", `1 to ${MAX_FILE_BYTES}`, data.length);
}
