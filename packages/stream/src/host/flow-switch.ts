import type { StreamNode } from '@pipewire-ts/engine';
import type { LifeCycle } from './life-cycle.js';

/** Keeps a stream's node active, unless the user has paused it or another part holds it back. */
export class FlowSwitch {
  /** The switch of a node that serves this stream, and rests whenever the stream is paused. */
  follower?: FlowSwitch;
  #heldBack = false;

  constructor(private readonly life: LifeCycle<StreamNode>) {}

  async setPaused(paused: boolean): Promise<void> {
    const { life } = this;
    const { node } = life;
    life.checkOpen();
    if (paused === node.paused) return;
    // A follower that has ended ends this stream too, which the wait below reports.
    void this.follower?.setPaused(paused).catch(() => {});
    node.paused = paused;
    if (paused) node.commit();
    life.setActive(!paused && !this.#heldBack);
    await life.published();
    // Not earlier: until the daemon has seen the pause and the resume, it may still be stopping the
    // links.
    if (!paused) node.commit();
  }

  /** While a stream is held back, its links do not negotiate. */
  holdBack(held: boolean): void {
    if (held === this.#heldBack) return;
    this.#heldBack = held;
    this.#apply();
  }

  /** Switches the node off and on, which makes the daemon work out anew which nodes should run. */
  stirGraph(): void {
    this.holdBack(true);
    this.holdBack(false);
  }

  /** Stops the stream's links and starts them again, at which a compositor sends a whole picture. */
  async restartLinks(): Promise<void> {
    this.life.setActive(false);
    await this.life.published();
    this.#apply();
  }

  #apply(): void {
    this.life.setActive(!this.#heldBack && !this.life.node.paused);
  }
}
