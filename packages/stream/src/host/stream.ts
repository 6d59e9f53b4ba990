import type { Core, PropsInit } from '@pipewire-ts/client';
import type { StreamNode } from '@pipewire-ts/engine';
import { isClosure, LocalNode, type LocalNodeEvents } from './local-node.js';

/** A node through which this process sends or receives media. */
export abstract class Stream<
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends LocalNode<Events> {
  readonly #node: StreamNode;
  #turns: Promise<unknown> = Promise.resolve();
  #flushes = 0;
  #heldBack = false;

  /** @internal */
  constructor(core: Core, node: StreamNode) {
    super(core, node);
    this.#node = node;
  }

  /** Whether the stream is linked and running. While it is not, what you send waits. */
  get flowing(): boolean {
    return this.#node.flowing;
  }

  get paused(): boolean {
    return this.#node.paused;
  }

  /** Stops from the next cycle on, keeping what is queued. Its device may then go idle. */
  pause(): Promise<void> {
    return this.#setPaused(true);
  }

  /** Goes on where `pause` stopped, as soon as the graph runs again. */
  resume(): Promise<void> {
    return this.#setPaused(false);
  }

  /**
   * Keeps the stream's links from negotiating.
   * @internal
   */
  protected holdBack(held: boolean): void {
    if (held === this.#heldBack) return;
    this.#heldBack = held;
    this.setActive(!held && !this.paused);
  }

  /**
   * Stops the stream's links and starts them again, at which a compositor sends a whole picture.
   * @internal
   */
  protected async restartLinks(): Promise<void> {
    this.setActive(false);
    await this.published();
    this.setActive(!this.#heldBack && !this.paused);
  }

  /**
   * The properties that every stream has.
   * @internal
   */
  protected streamProps(mediaType: 'Audio' | 'Midi' | 'Video', name?: string): PropsInit {
    const sends = this.#node.side === 'output';
    const application = this.core.props['application.name'];
    return {
      'node.name': application,
      'application.name': application,
      'media.name': name ?? application,
      'media.type': mediaType,
      'media.category': sends ? 'Playback' : 'Capture',
      'media.class': `Stream/${sends ? 'Output' : 'Input'}/${mediaType}`,
    };
  }

  /**
   * After all earlier turns, runs `begin`, and then the step that it returns until that is done.
   * @internal
   */
  protected inTurn(begin: () => () => boolean): Promise<void> {
    const flushes = this.#flushes;
    const calledOff = (): boolean => this.#flushes !== flushes;
    const turn = this.#turns.then(() => {
      if (calledOff()) return;
      this.checkOpen();
      const step = begin();
      return this.until(() => calledOff() || step());
    });
    this.#turns = turn.catch(() => {});
    return turn;
  }

  /**
   * Resolves the turns that are waiting, without their work.
   * @internal
   */
  protected callOffTurns(): void {
    this.#flushes++;
    this.#node.emit('update');
  }

  /**
   * Gives what `take` finds, then ends if the stream was closed, or throws if it failed. Leaving
   * the loop closes the stream.
   * @internal
   */
  protected async *received<Item>(
    take: () => Item | undefined,
    hasMore: () => boolean,
  ): AsyncGenerator<Item, void> {
    try {
      for (;;) {
        const item = take();
        if (item !== undefined) yield item;
        // Its failure is `endReason`, which has to wait until all has been taken.
        else if (!this.endReason) await this.until(hasMore).catch(() => {});
        else if (isClosure(this.endReason)) return;
        else throw this.endReason;
      }
    } finally {
      await this.close();
    }
  }

  async #setPaused(paused: boolean): Promise<void> {
    this.checkOpen();
    if (paused === this.paused) return;
    this.#node.paused = paused;
    if (paused) this.#node.commit();
    this.setActive(!paused && !this.#heldBack);
    await this.published();
    // Only now: until the daemon has seen both changes, it may still be stopping the links.
    if (!paused) this.#node.commit();
  }
}
