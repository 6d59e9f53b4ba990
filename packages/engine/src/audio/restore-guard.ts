import type { Param } from '@pipewire-ts/spa-pod';

/** A session manager restores a volume just before or after it sets up the ports. */
const LATEST_MS = 2000;

/** Keeps the volume that a session manager has saved from replacing the one that a stream has. */
export class RestoreGuard {
  #armed = false;
  #defaultGain = NaN;
  #expiry?: NodeJS.Timeout;

  /**
   * The props that give the gain to restore if none is saved, for WirePlumber 0.4 and 0.5. That
   * request looks like a mixer's, and is known by this gain.
   */
  defaultProps(gain: number): Record<string, string> {
    this.#defaultGain = gain;
    return { 'state.default-channel-volume': String(gain), 'state.default-volume': String(gain) };
  }

  /** A session manager is about to see the node for the first time. */
  arm(): void {
    clearTimeout(this.#expiry);
    this.#armed = true;
  }

  /** The ports are set up, so a saved volume comes now or never. */
  expire(): void {
    if (!this.#armed) return;
    clearTimeout(this.#expiry);
    // After a time in which this thread was blocked, the socket is read first.
    const disarm = (): void => void setImmediate(() => (this.#armed = false));
    this.#expiry = setTimeout(disarm, LATEST_MS).unref();
  }

  /** WirePlumber restores the channel map along with a saved volume, and mixers do not send it. */
  declines({ channelMap, channelVolumes }: Param<'Props'>): boolean {
    const isDefault = channelVolumes?.every((gain) => Math.abs(gain - this.#defaultGain) < 1e-6);
    if (!this.#armed || !(channelMap || isDefault)) return false;
    this.#armed = false;
    return true;
  }
}
