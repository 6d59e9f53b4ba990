import { addon } from './addon.js';
import type { Processor } from './cycle.js';
import type { Rack } from './filters/rack.js';
import type { Handle } from './memory.js';

/** Orders the turns of several audio streams on one loop around one piece of work in each cycle. */
export type Group = Handle<'group'>;

interface Bindings {
  createGroup(rate: number, planes: number, rack?: Handle<'rack'>): Group;
  isGroupStreamOnLoop(stream: Processor): boolean;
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
 * With a `rack`, the work is the rack's network, and the planes are its inputs and then its outputs.
 */
export function createGroup(options: { rate?: number; planes?: number; rack?: Rack }): Group {
  const { rate = 0, planes = 0, rack } = options;
  return addon<Bindings>().createGroup(rate, planes, rack?.handle);
}

/** Whether a loop has the stream. After the stream is removed, that lasts until the loop's cycle is over. */
export function isGroupStreamOnLoop(stream: Processor): boolean {
  return addon<Bindings>().isGroupStreamOnLoop(stream);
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
