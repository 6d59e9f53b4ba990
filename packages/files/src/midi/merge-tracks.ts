import { tempoOfMeta } from './format.js';
import type { MidiFileEvent } from './midi-file.js';
import { ignoreDamage, type Steps } from './steps.js';
import type { TickClock } from './tick-clock.js';
import { TrackParser, type TrackPlace } from './track-parser.js';

interface Cursor {
  place: TrackPlace;
  /** No later event of the track comes before this tick. */
  tick: number;
  steps?: Steps;
  next?: MidiFileEvent;
}

const isBefore = (a: Cursor, b: Cursor): boolean =>
  a.tick < b.tick || (a.tick === b.tick && a.place.track < b.place.track);

/** Gives the events of the tracks by tick and then by track, each with its time on the `clock`. */
export function* mergeTracks(bytes: Uint8Array, places: TrackPlace[], clock: TickClock): Steps {
  // The places are in order of their first ticks, so they start as a heap.
  const heap = places.map((place): Cursor => ({ place, tick: place.firstTick }));
  while (heap.length > 0) {
    const [cursor] = heap;
    const event = cursor.next;
    if (event) {
      event.time = clock.timeOf(event.tick);
      clock.setTempo(event.tick, tempoOfMeta(event.meta, event.data));
    }
    yield event;
    cursor.steps ??= new TrackParser(bytes, cursor.place, ignoreDamage).steps();
    const step = cursor.steps.next();
    if (step.done) {
      heap[0] = heap.at(-1)!;
      heap.pop();
    } else {
      cursor.next = step.value;
      cursor.tick = step.value?.tick ?? cursor.tick;
    }
    sinkFirst(heap);
  }
}

function sinkFirst(heap: Cursor[]): void {
  for (let parent = 0, child = 1; child < heap.length; parent = child, child = 2 * child + 1) {
    if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
    if (!isBefore(heap[child], heap[parent])) return;
    [heap[parent], heap[child]] = [heap[child], heap[parent]];
  }
}
