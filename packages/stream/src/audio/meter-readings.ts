import type { Measurement, MeterAdapter } from '@pipewire-ts/engine';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { cycleSeconds } from '../host/cycles.js';
import type { Lifetime } from '../host/life-cycle.js';
import { receive } from '../queue/receive.js';

/** The levels since the reading before, for each of the target's channels. Full scale is 1. */
export interface MeterReading {
  /** The largest magnitude of a sample. */
  peak: number[];
  /** The root of the samples' mean square. */
  rms: number[];
}

/** How often to look for a cycle that is longer than the interval. */
const POLL_MS = 10;
/** How long after its time a cycle counts as missing, which reads as silence. */
const PATIENCE_MS = 250;

/** Turns the data thread's measurements into readings at a steady pace. */
export class MeterReadings {
  /** The layout of the last reading. */
  #layout?: readonly ChannelPosition[];
  #timer?: NodeJS.Timeout;
  #measuredAt = performance.now();
  #showsSound = false;

  constructor(
    private readonly life: Lifetime,
    private readonly adapter: MeterAdapter,
    private readonly intervalMs: number,
  ) {
    adapter.once('closed', () => clearTimeout(this.#timer));
  }

  get positions(): readonly ChannelPosition[] {
    return this.#layout ?? this.adapter.positions;
  }

  all(): AsyncGenerator<MeterReading, void> {
    return receive(this.life, () => this.#take());
  }

  #take(): MeterReading | undefined {
    const { adapter } = this;
    const closed = this.life.endReason !== undefined;
    if (this.#timer && !closed) return undefined;
    const measurement = adapter.take();
    const now = performance.now();
    if (measurement || !adapter.flowing) this.#measuredAt = now;
    if (closed) return measurement || this.#showsSound ? this.#show(measurement) : undefined;
    const late = now - this.#measuredAt > 1000 * cycleSeconds(adapter) + PATIENCE_MS;
    const awaitsCycle = !measurement && adapter.flowing && !late;
    // Only a timer ends the wait, so that a busy reader cannot keep the event loop from turning.
    this.#timer = setTimeout(this.#wake, awaitsCycle ? POLL_MS : this.intervalMs);
    return awaitsCycle ? undefined : this.#show(measurement);
  }

  #show(measurement: Measurement | undefined): MeterReading {
    this.#layout = measurement?.positions ?? this.adapter.positions;
    const peak = this.#layout.map((_, i) => measurement?.peaks[i] ?? 0);
    const rms = peak.map((_, i) =>
      measurement ? Math.sqrt(measurement.squareSums[i] / measurement.frames) : 0,
    );
    this.#showsSound = peak.some(Boolean);
    return { peak, rms };
  }

  readonly #wake = (): void => {
    this.#timer = undefined;
    this.life.wake();
  };
}
