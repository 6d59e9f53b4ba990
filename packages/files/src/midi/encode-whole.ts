import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { MidiProtocol } from '@pipewire-ts/stream';
import { invalidArgument } from '../io/errors.js';
import { shareThread } from '../io/fair-share.js';
import { checkEvent, checkTime, protocolOf, type Content, type MidiEventInit } from './content.js';
import {
  chunkHeader,
  ClipEncoder,
  clipHeader,
  StandardEncoder,
  standardHeader,
  type TrackEncoder,
} from './encoders.js';
import { MAX_FILE_BYTES } from './format.js';
import { walk } from './steps.js';
import { TickClock } from './tick-clock.js';

/** Makes all of a file in memory, so that a bad event is found before anything is written. */
export async function encodeWhole(
  events: Iterable<MidiEventInit>,
  { protocol, format, division }: Content,
  signal?: AbortSignal,
): Promise<{ protocol: MidiProtocol; bytes: Uint8Array }> {
  const tracks: TrackEncoder[] = [];
  let clock: TickClock | undefined;
  let [size, lastTime] = [0, 0];
  const trackAt = (index: number): TrackEncoder => {
    if (protocol === 'ump') return (tracks[0] ??= new ClipEncoder(new TickClock(division, false)));
    if (format === 2 && index < tracks.length - 1)
      throw invalidArgument("An event's track", `${tracks.length - 1} or more in format 2`, index);
    while (tracks.length <= index) {
      tracks.push(new StandardEncoder((clock ??= new TickClock(division))));
      if (format === 2 && tracks.length > 1) tracks.at(-1)!.follow(tracks.at(-2)!);
    }
    return tracks[index];
  };

  function* encodeAll(ordered: Iterable<MidiEventInit>): Iterable<void> {
    for (const event of ordered) {
      checkEvent(event, (protocol ??= protocolOf(event)));
      const { time, data, meta } = event;
      if (time < lastTime)
        throw invalidArgument("An event's time", `at least ${lastTime} outside an array`, time);
      lastTime = time;
      const track = trackAt(event.track ?? 0);
      const before = track.bytes.length;
      yield* track.add(time, data, meta);
      checkSize((size += track.bytes.length - before));
      // A meta event has taken no step.
      yield;
    }
  }
  await walk(encodeAll(await inOrder(events)), () => signal?.throwIfAborted());

  if (tracks.length === 0) trackAt(0);
  const parts: Uint8Array[] = [
    protocol === 'ump'
      ? clipHeader(division)
      : standardHeader(format || Number(tracks.length > 1), tracks.length, division),
  ];
  await walk(tracks, (track) => {
    track.end();
    if (protocol !== 'ump') parts.push(chunkHeader('MTrk', track.bytes.length));
    parts.push(track.bytes.take());
  });
  await shareThread();
  const bytes = Buffer.concat(parts);
  checkSize(bytes.length);
  return { protocol: protocol ?? 'midi1', bytes };
}

/** Sorts only an array, as another list may be too long to hold. */
async function inOrder(events: Iterable<MidiEventInit>): Promise<Iterable<MidiEventInit>> {
  if (!Array.isArray(events)) return events;
  await walk(events, checkTime);
  return (events as MidiEventInit[]).toSorted((a, b) => a.time - b.time);
}

function checkSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  const message = `The events are above the limit of ${MAX_FILE_BYTES >> 20} MiB for a MIDI file.`;
  throw new PipeWireError('ERR_UNSUPPORTED', message);
}
