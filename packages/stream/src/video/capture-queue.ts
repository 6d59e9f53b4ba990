import type { FrameReceiver } from '@pipewire-ts/engine';
import type { CapturedFrame } from '@pipewire-ts/spa-node';
import { isClosure, type LifeCycle } from '../host/life-cycle.js';
import { receive } from '../queue/receive.js';

/** Lends a capture's frames to the user, and takes them back. */
export class CaptureQueue {
  #droppedFrames = 0;

  constructor(private readonly life: LifeCycle<FrameReceiver>) {
    const receiver = life.node;
    // After a failure the frames stay readable, until the user closes the stream too.
    receiver.once('closed', () => isClosure(life.endReason!) && receiver.releaseAll());
    life.on('closeCalled', () => receiver.releaseAll());
  }

  get droppedFrames(): number {
    return this.#droppedFrames;
  }

  /** Each frame is released when the next one is asked for, unless the user has retained it. */
  frames(): AsyncGenerator<CapturedFrame, void> {
    const receiver = this.life.node;
    let last: CapturedFrame | undefined;
    const take = (): CapturedFrame | undefined => {
      if (last !== undefined && !last.retained) last.release();
      last = receiver.take();
      if (last !== undefined) this.#droppedFrames += last.droppedFrames;
      return last;
    };
    return receive(this.life, take);
  }
}
