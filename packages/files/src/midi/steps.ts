// A file keeps only its bytes, and parses them again for each loop over its events. An object for each
// event would take a hundred times the file's size.
import type { MidiProtocol } from '@pipewire-ts/stream';
import { shareThread } from '../io/fair-share.js';
import type { MidiFileEvent, MidiFileOf } from './midi-file.js';

/** A parser gives `undefined` for each piece that is no event, so that no step takes long. */
export type Steps<Protocol extends MidiProtocol = 'midi1'> = Generator<
  MidiFileEvent<Protocol> | undefined,
  void
>;

/** Is told what is wrong, and at which byte. */
export type OnDamage = (problem: string, at: number) => void;

export const ignoreDamage: OnDamage = () => {};

/** The most bytes that a parser looks at in one step. */
export const STEP_BYTES = 1024;
const STEPS_AT_ONCE = 256;

/** Goes through all steps, and shares the thread. */
export async function walk<Step>(
  steps: Iterable<Step>,
  visit: (step: Step) => void = () => {},
): Promise<void> {
  let count = 0;
  for (const step of steps) {
    visit(step);
    if (++count % STEPS_AT_ONCE === 0) await shareThread();
  }
}

export function listsOf<Protocol extends MidiProtocol>(
  parse: () => Steps<Protocol>,
): Pick<MidiFileOf<Protocol>, 'messages' | 'events'> {
  const list = (withMeta: boolean): Iterable<MidiFileEvent<Protocol>> => ({
    *[Symbol.iterator]() {
      for (const event of parse()) if (event && (withMeta || event.meta === undefined)) yield event;
    },
  });
  return { messages: list(false), events: list(true) };
}
