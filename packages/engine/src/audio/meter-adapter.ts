import { LevelMeter, type CycleSnapshot, type LevelSums } from '@pipewire-ts/native-core/internal';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { leaseDataLoop } from '../graph/loop-lease.js';
import { AudioAdapter, type AdapterOptions } from './audio-adapter.js';

/** Levels, and the layout of the ports that they passed. */
export interface Measurement extends LevelSums {
  positions: readonly ChannelPosition[];
}

/** An adapter on the data thread that converts nothing, and only measures each of its ports. */
export class MeterAdapter extends AudioAdapter {
  override readonly converts = false;
  #meter?: LevelMeter;
  #positions: readonly ChannelPosition[];
  /** Sound that passed ports which have gone since, by their layout. */
  readonly #earlier = new Map<string, Measurement>();

  constructor(options: AdapterOptions) {
    const meter = new LevelMeter();
    super(options, meter.processor);
    this.#meter = meter;
    this.#positions = options.positions;
    this.runOn(leaseDataLoop(meter.processor, undefined, () => this.emit('update')));
  }

  /** The layout of its ports, or of the last that it had. */
  get positions(): readonly ChannelPosition[] {
    return this.#positions;
  }

  /** The oldest levels that have not been taken, if any frames have passed. */
  take(): Measurement | undefined {
    for (const [layout, measurement] of this.#earlier) {
      this.#earlier.delete(layout);
      return measurement;
    }
    return this.#measure();
  }

  override close(): Promise<void> {
    // This removes the ports, which keeps their last levels.
    const closing = super.close();
    this.#meter?.close();
    this.#meter = undefined;
    return closing;
  }

  protected override chooseFormat(ports: readonly ChannelPosition[]): void {
    const last = this.#measure();
    if (ports.length > 0) this.#positions = ports;
    if (!last?.peaks.some(Boolean)) return;
    const layout = last.positions.join();
    const earlier = this.#earlier.get(layout);
    last.frames += earlier?.frames ?? 0;
    earlier?.peaks.forEach((peak, i) => {
      last.peaks[i] = Math.max(last.peaks[i], peak);
      last.squareSums[i] += earlier.squareSums[i];
    });
    this.#earlier.set(layout, last);
  }

  protected override flow(): Partial<CycleSnapshot> {
    return {};
  }

  #measure(): Measurement | undefined {
    const sums = this.#meter?.take();
    return sums?.frames ? { ...sums, positions: this.#positions } : undefined;
  }
}
