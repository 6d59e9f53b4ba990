import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { MidiPortDeclaration } from '../plugin/port-types.js';
import { MidiInputView, MidiOutputView } from '../runtime/midi-views.js';

/** A MIDI message that goes into or comes out of {@link OfflineNode.run}. */
export interface OfflineMidiEvent {
  /** When the message is due, in frames from the start of the run. */
  frame: number;
  /** The message's bytes or, for a port with `protocol: 'ump'`, its 32-bit words. */
  data: readonly number[];
}

/** Puts the events of one cycle into an input's slot. */
export function writeEvents(
  slot: Uint8Array,
  { protocol = 'midi1' }: MidiPortDeclaration,
  events: readonly OfflineMidiEvent[],
  start: number,
  length: number,
): void {
  const due = events.filter(({ frame }) => frame >= start && frame < start + length);
  if (due.length === 0) return;
  const writer = new MidiOutputView(slot, protocol, undefined);
  writer.before(length);
  for (const { frame, data } of due.sort((a, b) => a.frame - b.frame)) {
    if (!writer.send(data, frame - start))
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        'A cycle holds at most 32 KiB of MIDI events.',
      );
  }
  writer.after();
}

/** Takes the events of one cycle out of an output's slot. */
export function readEvents(
  slot: Uint8Array,
  { protocol = 'midi1' }: MidiPortDeclaration,
  start: number,
): OfflineMidiEvent[] {
  if (slot.subarray(0, 4).every((byte) => byte === 0)) return [];
  const reader = new MidiInputView(slot, protocol);
  reader.before();
  return Array.from({ length: reader.length }, (_, i) => ({
    frame: start + reader.at(i).offset,
    data: [...reader.at(i).data],
  }));
}
