import { setImmediate as nextTurn } from 'node:timers/promises';
import { Emitter, invalidArgument } from '@pipewire-ts/client/internal';
import { FramePace, type FrameSender } from '@pipewire-ts/engine';
import type { VideoInfo } from '@pipewire-ts/spa-node';
import { copyFromRgba } from '@pipewire-ts/spa-node/internal';
import type { LifeCycle } from '../host/life-cycle.js';

/** A camera's size in pixels, and its frames a second. */
export interface CameraMode {
  width: number;
  height: number;
  framerate: number;
}

const OPAQUE_BLACK = 0xff000000;

/** Keeps a virtual camera's last picture, and sends it at the frame rate while anyone watches. */
export class CameraFeed extends Emitter<{ start: [info: VideoInfo]; stop: [] }> {
  readonly #sender: FrameSender;
  readonly #picture: Uint8Array;
  readonly #pace = new FramePace();
  /** How many pictures were written, and how many of those have had their turn. */
  readonly #pictures = { written: 0, shown: 0 };
  #watched = false;
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly life: LifeCycle<FrameSender>,
    readonly mode: CameraMode,
  ) {
    super();
    this.#sender = life.node;
    const pixels = new Uint32Array(mode.width * mode.height).fill(OPAQUE_BLACK);
    this.#picture = new Uint8Array(pixels.buffer);
    this.#sender.prependListener('update', () => this.#followViewers());
    this.#sender.once('closed', () => clearTimeout(this.#timer));
  }

  /** The viewers' format; undefined while nobody watches. */
  get info(): VideoInfo | undefined {
    return this.#sender.flowing ? this.#sender.port.bufferSet?.info : undefined;
  }

  async write(pixels: Uint8Array | Uint8ClampedArray): Promise<void> {
    this.life.checkOpen();
    const { length } = this.#picture;
    const isBytes = pixels instanceof Uint8Array || pixels instanceof Uint8ClampedArray;
    if (!isBytes || pixels.length !== length) {
      const { width, height } = this.mode;
      const expected = `an array of ${length} bytes, for ${width}x${height} pixels of RGBA`;
      throw invalidArgument('pixels', expected, isBytes ? pixels.length : typeof pixels);
    }
    this.#picture.set(pixels);
    const number = ++this.#pictures.written;
    this.#schedule();
    await this.life.until(() => this.#pictures.shown >= number);
    // A loop that draws too slowly never has to wait, and would keep viewers from being answered.
    await nextTurn();
  }

  #followViewers(): void {
    const { info } = this;
    if (this.#watched === Boolean(info)) return;
    this.#watched = Boolean(info);
    // The buffers can outlast a viewer, and the next viewer must not see old pictures.
    if (!info) this.#sender.dropQueued();
    this.#schedule();
    if (info) this.notify('start', info);
    else this.notify('stop');
  }

  get #period(): number {
    return 1000 / (this.info?.framerate || this.mode.framerate);
  }

  /**
   * A new picture goes as early as the rate allows. The last picture is repeated only if no new one
   * has come.
   */
  #schedule(): void {
    clearTimeout(this.#timer);
    const isNew = this.#pictures.written > this.#pictures.shown;
    if (this.life.closed || !(isNew || this.#watched)) return;
    const delay = this.#pace.delay(this.#period) + (isNew ? 0 : this.#period);
    // Writes that never pause would put a timer off for ever.
    if (isNew && delay <= 0) this.#send();
    else this.#timer = setTimeout(() => this.#send(), Math.max(delay, 0));
  }

  #send(): void {
    this.#pace.advance(this.#period);
    this.#pictures.shown = this.#pictures.written;
    try {
      // A viewer that holds all buffers misses this frame, and gets the picture with a later frame.
      const frame = this.#sender.dequeue();
      if (frame) {
        copyFromRgba(this.#picture, frame.info, frame.planes);
        this.#sender.queue(frame, {});
      }
    } catch (error) {
      return this.life.fail(error as Error);
    }
    this.#schedule();
    this.life.wake();
  }
}
