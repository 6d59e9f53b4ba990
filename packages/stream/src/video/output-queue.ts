import type { FrameSender } from '@pipewire-ts/engine';
import type { OutputFrame, SendOptions } from '@pipewire-ts/spa-node';
import type { Lifetime } from '../host/life-cycle.js';
import { Turns } from '../queue/turns.js';

/** Lends a video output's free buffers to the user in the order of asking, and sends them. */
export class OutputQueue {
  readonly #turns: Turns;

  constructor(
    private readonly life: Lifetime,
    private readonly sender: FrameSender,
  ) {
    this.#turns = new Turns(life, true);
  }

  async dequeue(): Promise<OutputFrame> {
    let frame: OutputFrame | undefined;
    await this.#turns.take(() => () => (frame = this.sender.dequeue()) !== undefined);
    return frame!;
  }

  tryDequeue(): OutputFrame | undefined {
    this.life.checkOpen();
    return this.sender.dequeue();
  }

  queue(frame: OutputFrame, options: SendOptions): boolean {
    this.life.checkOpen();
    return this.sender.queue(frame, options);
  }

  discard(frame: OutputFrame): void {
    this.sender.discard(frame);
  }

  async drain(): Promise<void> {
    const { sender } = this;
    this.life.checkOpen();
    sender.drain();
    await this.life.until(() => !sender.draining || !sender.port.bufferSet);
  }
}
