import { LevelMeter, type CycleSnapshot, type LevelSums } from '@pipewire-ts/native-core/internal';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { leaseDataLoop } from '../graph/loop-lease.js';
import { AudioAdapter, type AdapterOptions } from './audio-adapter.js';

/** Levels, with the channel layout that the ports had when the levels were measured. */
export interface Measurement extends LevelSums {
  positions: readonly ChannelPosition[];
}

/** An adapter on the data thread that converts nothing, and only measures each of its ports. */
export class MeterAdapter extends AudioAdapter {
  override readonly converts = false;
  #meter?: LevelMeter;
  #positions: readonly ChannelPosition[];
  /** Levels measured on ports that have since been replaced, by channel layout. */
  readonly #earlier = new Map<string, Measurement>();

  constructor(options: AdapterOptions) {
    const meter = new LevelMeter();
    super(options, meter.processor);
    this.#meter = meter;
    this.#positions = options.positions;
    this.runOn(leaseDataLoop(meter.processor, undefined, () => this.emit('update')));
  }

  /** The channel layout of the current ports, or of the last ports if there are none. */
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
    // Closing removes the ports, and that saves their last levels in `#earlier`.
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
