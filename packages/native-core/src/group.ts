import { addon } from './addon.js';
import type { Processor } from './cycle.js';
import type { Handle } from './memory.js';

/** Orders the turns of several audio streams on one loop around one piece of work in each cycle. */
export type Group = Handle<'group'>;

interface Bindings {
  createGroup(rate: number, planes: number): Group;
  createGroupStream(
    group: Group,
    playback: boolean,
    slots: readonly number[],
    capacity: number,
  ): Processor;
  setGroupStreamDelay(stream: Processor, frames: number): void;
}

/**
 * The work runs at `rate`, or without one at the graph's rate. It is the script of the streams' loop,
 * unless the group has `planes` of its own: its outputs then play what its inputs have put there.
 */
export function createGroup({ rate = 0, planes = 0 }: { rate?: number; planes?: number }): Group {
  return addon<Bindings>().createGroup(rate, planes);
}

/**
 * The processor of a stream of 32-bit floats, whose channels are the group's planes at `slots`.
 * `capacity` is the most frames that can wait between the stream and the work.
 */
export function createGroupStream(
  group: Group,
  direction: 'playback' | 'capture',
  slots: readonly number[],
  capacity: number,
): Processor {
  return addon<Bindings>().createGroupStream(group, direction === 'playback', slots, capacity);
}

/** Makes a playing stream of a group that many frames late, from the next cycle on. */
export function setGroupStreamDelay(stream: Processor, frames: number): void {
  addon<Bindings>().setGroupStreamDelay(stream, frames);
}
