import {
  ENCODING_BYTES,
  releaseHandle,
  type AlsaCalls,
  type AlsaPcm,
} from '@pipewire-ts/native-core';
import type { PcmInfo } from '@pipewire-ts/spa-node';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import type { PcmTuning } from './args.js';
import { planBuffer, type BufferPlan } from './buffer-plan.js';
import { applyChannelMap } from './channel-maps.js';
import { alsa } from './library.js';
import { ALSA_FORMATS } from './pcm-formats.js';

const SILENCE_FRAMES = 1024;

/** An open PCM, and how full its buffer is meant to be when a cycle begins. */
export class CardBuffer {
  readonly rate: number;
  readonly plan: BufferPlan;
  /** The order that the card has, if it is not that of the format. */
  readonly otherOrder: ChannelPosition[] | undefined;
  /** The graph's cycle in the card's frames. */
  cycle = 0;
  /** As of `measure`: the frames until the next cycle is due, negative if it is overdue. */
  lead = 0;
  readonly #calls: AlsaCalls = alsa();
  readonly #pcm: AlsaPcm;
  readonly #silence: Uint8Array;

  constructor(
    device: string,
    readonly capture: boolean,
    info: PcmInfo,
    tuning: PcmTuning,
  ) {
    const { format, channels, rate } = info;
    this.#pcm = this.#calls.openPcm(device, capture);
    try {
      this.plan = planBuffer(this.#pcm, info, tuning);
      const { period, size } = this.plan;
      this.#calls.configurePcm(this.#pcm, ALSA_FORMATS[format], channels, rate, period, size);
      if (!tuning.positions) this.otherOrder = applyChannelMap(this.#pcm, info.positions);
    } catch (error) {
      this.close();
      throw error;
    }
    this.rate = rate;
    this.#silence = new Uint8Array(SILENCE_FRAMES * channels * ENCODING_BYTES[format]);
    this.silence(this.#silence, SILENCE_FRAMES);
  }

  /** Whether the buffer is large enough for `cycle`. */
  get holdsCycle(): boolean {
    return !(this.cycle > this.plan.cycleLimit);
  }

  /** A cycle and the headroom, as far as that leaves room for another cycle. */
  get target(): number {
    const { size, headroom, margin } = this.plan;
    const room = size - this.cycle - margin;
    // A source has to have a whole cycle to read.
    const most = this.capture ? Math.max(room, this.cycle + margin) : room;
    return Math.max(Math.min(this.cycle + headroom, most), 1);
  }

  /** What `target` has beyond one cycle. */
  get headroom(): number {
    return Math.max(this.target - this.cycle, 0);
  }

  /** For a PCM that is stopped: whether it can no longer be used. */
  isLost(): boolean {
    return this.#calls.preparePcm(this.#pcm) < 0;
  }

  /** Updates `lead`. It returns false after an xrun, a system suspend or an unplugging. */
  measure(): boolean {
    const available = this.#calls.pcmAvailable(this.#pcm);
    if (available < 0) return false;
    this.lead = this.capture ? this.target - available : this.plan.size - available - this.target;
    return true;
  }

  /**
   * Starts afresh from any state, for playback with silence, in a cycle that began `late` frames
   * ago. Gives a negative errno if it fails.
   */
  restart(late: number): number {
    this.stop();
    let result = this.#calls.preparePcm(this.#pcm);
    const silence = this.capture ? 0 : this.target - Math.min(late, this.headroom >> 1);
    for (let left = silence; left > 0 && result >= 0; left -= SILENCE_FRAMES)
      result = this.#calls.transferPcm(this.#pcm, this.#silence, Math.min(left, SILENCE_FRAMES));
    return result < 0 ? result : this.#calls.startPcm(this.#pcm);
  }

  /** Whether all frames were read or written. */
  transfer(bytes: Uint8Array, frames: number): boolean {
    return this.#calls.transferPcm(this.#pcm, bytes, frames) === frames;
  }

  silence(bytes: Uint8Array, frames: number): void {
    this.#calls.fillSilence(this.#pcm, bytes, frames);
  }

  skip(frames: number): void {
    this.#calls.skipPcm(this.#pcm, frames);
  }

  stop(): void {
    this.#calls.stopPcm(this.#pcm);
  }

  close(): void {
    releaseHandle(this.#pcm);
  }
}
