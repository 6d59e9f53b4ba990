import type { Param } from '@pipewire-ts/spa-pod';

/** A session manager restores a volume just before or after it sets up the ports. */
const LATEST_MS = 2000;

/** Keeps the volume that a session manager has saved from replacing the one that a stream has. */
export class RestoreGuard {
  #armed = false;
  #expiry?: NodeJS.Timeout;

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

  /** WirePlumber restores the channel map along with the volume, and mixers do not send it. */
  declines({ channelMap }: Param<'Props'>): boolean {
    if (!this.#armed || !channelMap) return false;
    this.#armed = false;
    return true;
  }
}
