import type { Core } from '@pipewire-ts/client';
import { liveSession } from '@pipewire-ts/client/internal';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { Face, relay } from '../host/events.js';
import { checkNodeOptions, checkSeconds, type NodeOptions } from '../host/node-options.js';
import type { StreamPeer } from '../routing/target-options.js';
import { checkTarget } from '../routing/target.js';
import type { AudioParts } from './audio-parts.js';
import { meterParts, openMeterNode } from './meter-node.js';
import { MeterReadings, type MeterReading } from './meter-readings.js';

/** The options of {@link openMeter}. The default `name` is `'meter'`. */
export interface MeterOptions extends Omit<NodeOptions, 'driver'> {
  /**
   * The seconds between two readings, at most 10; 0.05 by default. If the graph's cycle is longer,
   * there is one reading for each cycle.
   */
  interval?: number;
}

/** The events of a {@link Meter}. */
export interface MeterEvents {
  /** The target has returned or, with undefined, has gone. */
  targetChange: [node: StreamPeer | undefined];
  /** Something went wrong. If the meter cannot go on, `close` follows. This event needs no listener. */
  error: [error: Error];
  /** The meter has ended, by `close()`, with its core, or after an error. Emitted once. */
  close: [];
}

/** Measures the level of one node, which `for await` gives at a steady pace. */
export class Meter extends Face<MeterEvents> {
  readonly #parts: AudioParts;
  readonly #readings: MeterReadings;

  /** @internal */
  constructor(parts: AudioParts, readings: MeterReadings) {
    super();
    this.#parts = parts;
    this.#readings = readings;
    relay(parts.life, this, ['error', 'close']);
    relay(parts.router, this, ['targetChange']);
  }

  /** The global id of the meter's own node; -1 while it has no daemon. */
  get id(): number {
    return this.#parts.life.id;
  }

  /** Whether the meter has ended. */
  get closed(): boolean {
    return this.#parts.life.closed;
  }

  /** The node that is being measured; undefined while that node is away. */
  get peer(): StreamPeer | undefined {
    return this.#parts.router.peer;
  }

  /** The channels of the last reading, in order; before the first reading, those of the target. */
  get positions(): readonly ChannelPosition[] {
    return this.#readings.positions;
  }

  /**
   * Gives a reading after each interval, or later if you ask later. When the meter ends, the levels
   * first fall to zero. The loop then ends if the meter was closed, or throws if the meter failed.
   * Leaving the loop closes the meter.
   */
  [Symbol.asyncIterator](): AsyncGenerator<MeterReading, void> {
    return this.#readings.all();
  }

  /** Removes the meter. Idempotent. */
  close(): Promise<void> {
    return this.#parts.life.close();
  }

  /** Calls `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/**
 * Opens a level meter, and resolves once it is linked. A meter starts no device and keeps none
 * running, and the desktop's indicators do not show it as a recording.
 * @param target - A sink, `NAME.monitor`, a source or an application's playback stream: its
 * `node.name` or `object.serial` as a string, or its global id as a number.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * ```ts
 * for await (const { peak, rms } of await openMeter(core, 'speakers')) console.log(peak, rms);
 * ```
 */
export async function openMeter(
  core: Core,
  target: string | number,
  options: MeterOptions = {},
): Promise<Meter> {
  liveSession(core);
  checkTarget(target);
  checkNodeOptions(options);
  checkSeconds('interval', options.interval, 10);
  const { name = 'meter', description, props, interval = 0.05 } = options;
  const parts = meterParts(core, { name, description, props, target });
  const readings = new MeterReadings(parts.life, parts.adapter, 1000 * interval);
  await openMeterNode(parts, options);
  return new Meter(parts, readings);
}
