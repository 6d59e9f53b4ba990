import type { Param } from '@pipewire-ts/spa-pod';

/**
 * A session manager restores a volume just before it sets up the ports, or within this time after.
 */
const LATEST_MS = 2000;

/** Keeps a session manager from replacing a stream's volume with a volume that it saved earlier. */
export class RestoreGuard {
  #armed = false;
  #defaultGain = NaN;
  #expiry?: NodeJS.Timeout;

  /**
   * The node properties that tell WirePlumber 0.4 and 0.5 which gain to restore if none is saved. A
   * request to restore that default looks like a mixer's request, so `declines` recognises it by
   * the gain.
   */
  defaultProps(gain: number): Record<string, string> {
    this.#defaultGain = gain;
    return { 'state.default-channel-volume': String(gain), 'state.default-volume': String(gain) };
  }

  /** Call it when a session manager is about to see the node for the first time. */
  arm(): void {
    clearTimeout(this.#expiry);
    this.#armed = true;
  }

  /** Call it when the ports are set up. A saved volume then comes soon or never. */
  expire(): void {
    if (!this.#armed) return;
    clearTimeout(this.#expiry);
    // If this thread was blocked past the deadline, `setImmediate` lets it read the socket first.
    const disarm = (): void => void setImmediate(() => (this.#armed = false));
    this.#expiry = setTimeout(disarm, LATEST_MS).unref();
  }

  /**
   * Whether to ignore a request. WirePlumber sends `channelMap` with a saved volume, and mixers do
   * not.
   */
  declines({ channelMap, channelVolumes }: Param<'Props'>): boolean {
    const isDefault = channelVolumes?.every((gain) => Math.abs(gain - this.#defaultGain) < 1e-6);
    if (!this.#armed || !(channelMap || isDefault)) return false;
    this.#armed = false;
    return true;
  }
}
