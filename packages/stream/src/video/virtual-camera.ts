import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Core, Props } from '@pipewire-ts/client';
import { configureStreamProps, invalidArgument } from '@pipewire-ts/client/internal';
import { FramePace, FrameSender } from '@pipewire-ts/engine';
import type { PixelFormat, VideoFormatChoice, VideoInfo } from '@pipewire-ts/spa-node';
import { copyFromRgba, MAX_FRAMERATE, MAX_SIDE, usualMatrix } from '@pipewire-ts/spa-node/internal';
import type { LocalNodeEvents } from '../host/local-node.js';
import {
  checkInteger,
  checkNodeOptions,
  nodeProps,
  type NodeOptions,
} from '../host/node-options.js';
import { Stream } from '../host/stream.js';
import { cameraProps, portOptions } from './video-stream.js';

/** The options of {@link openVirtualCamera}. Browsers show its `description`, or else its `name`. */
export interface VirtualCameraOptions extends Omit<NodeOptions, 'driver'> {
  /** In pixels, from 1 to 16,384; 1280 by default. */
  width?: number;
  /** In pixels, from 1 to 16,384; 720 by default. */
  height?: number;
  /** In frames a second, from 1 to 1,000; 30 by default. */
  framerate?: number;
}

/** The events of a {@link VirtualCamera}. */
export interface VirtualCameraEvents extends LocalNodeEvents {
  /** The first application has begun to watch, in this format. */
  start: [info: VideoInfo];
  /** The last application has stopped watching. */
  stop: [];
}

function choicesFor(width: number, height: number, framerate: number): VideoFormatChoice[] {
  // Browsers need rows without padding, which these formats have only at such sizes.
  const widthUnits: [PixelFormat, number][] = [
    ['YUY2', 2],
    ['I420', 8],
    ['NV12', 4],
  ];
  // Not every consumer reads these, so they are what it would assume.
  const details = { colorMatrix: usualMatrix(height), colorRange: '16-235' } as const;
  const yuv = widthUnits
    .filter(([format, unit]) => width % unit === 0 && (format === 'YUY2' || height % 2 === 0))
    .map(([format]) => ({ format, details }));
  const rgb = (['RGBA', 'BGRA', 'RGBx', 'BGRx'] as const).map((format) => ({ format }));
  // A browser rounds a rate such as 29.97 down, and then insists on that.
  return [...new Set([framerate, Math.floor(framerate)])].flatMap((rate) =>
    [...rgb, ...yuv].map((choice) => ({ ...choice, width, height, framerate: rate })),
  );
}

/** A camera that shows the last picture written to it, in whichever format its viewers choose. */
export class VirtualCamera extends Stream<VirtualCameraEvents> {
  /** In pixels. */
  readonly width: number;
  /** In pixels. */
  readonly height: number;
  /** In frames a second. */
  readonly framerate: number;
  readonly #options: NodeOptions;
  readonly #sender: FrameSender;
  readonly #picture: Uint8Array;
  readonly #pace = new FramePace();
  /** How many pictures were written, and how many of those have had their turn. */
  readonly #pictures = { written: 0, shown: 0 };
  #watched = false;
  #timer?: NodeJS.Timeout;

  /** @internal */
  constructor(core: Core, options: VirtualCameraOptions) {
    checkNodeOptions(options);
    const { width = 1280, height = 720, framerate = 30 } = options;
    checkInteger('width', width, 1, MAX_SIDE);
    checkInteger('height', height, 1, MAX_SIDE);
    if (typeof framerate !== 'number' || !(framerate >= 1 && framerate <= MAX_FRAMERATE))
      throw invalidArgument('framerate', `a number from 1 to ${MAX_FRAMERATE}`, framerate);
    const picture = new Uint32Array(width * height).fill(0xff000000);
    const formats = choicesFor(width, height, framerate);
    const sender = new FrameSender(portOptions(core, { formats }, 'output', true), 'demand');
    super(core, sender);
    [this.width, this.height, this.framerate] = [width, height, framerate];
    this.#options = { ...options, driver: 'demand' };
    this.#sender = sender;
    this.#picture = new Uint8Array(picture.buffer);
    sender.prependListener('update', () => this.#followViewers());
    sender.once('closed', () => clearTimeout(this.#timer));
  }

  /** The format in which it is being watched; undefined while nobody does. */
  get info(): VideoInfo | undefined {
    return this.flowing ? this.#sender.port.bufferSet?.info : undefined;
  }

  /**
   * Shows a picture until the next one. It resolves when the picture's frame has gone out, or would
   * have if nobody watches, so a loop of writes runs at the frame rate.
   * @param pixels - Rows of red, green, blue and alpha bytes, as in the `data` of an `ImageData`.
   * They are copied at once.
   */
  async write(pixels: Uint8Array | Uint8ClampedArray): Promise<void> {
    this.checkOpen();
    const { length } = this.#picture;
    const isBytes = pixels instanceof Uint8Array || pixels instanceof Uint8ClampedArray;
    if (!isBytes || pixels.length !== length) {
      const expected = `an array of ${length} bytes, for ${this.width}x${this.height} pixels of RGBA`;
      throw invalidArgument('pixels', expected, isBytes ? pixels.length : typeof pixels);
    }
    this.#picture.set(pixels);
    const number = ++this.#pictures.written;
    this.#schedule();
    await this.until(() => this.#pictures.shown >= number);
    // A loop that draws too slowly never has to wait, and would keep viewers from being answered.
    await nextTurn();
  }

  /** @internal */
  protected describe(): Promise<Props> {
    const { name = this.core.props['application.name'] } = this.#options;
    const defaults = { ...this.streamProps('Video', name), ...cameraProps(name) };
    return configureStreamProps(nodeProps(defaults, this.#options));
  }

  #followViewers(): void {
    const { info } = this;
    if (this.#watched === Boolean(info)) return;
    this.#watched = Boolean(info);
    this.#schedule();
    if (info) this.notify('start', info);
    else this.notify('stop');
  }

  get #period(): number {
    return 1000 / (this.info?.framerate || this.framerate);
  }

  /** A new picture goes as early as the rate allows. The old one is repeated only if none has come. */
  #schedule(): void {
    clearTimeout(this.#timer);
    const isNew = this.#pictures.written > this.#pictures.shown;
    if (this.closed || !(isNew || this.#watched)) return;
    const delay = this.#pace.delay(this.#period) + (isNew ? 0 : this.#period);
    // Writes that never pause would put a timer off for ever.
    if (isNew && delay <= 0) this.#send();
    else this.#timer = setTimeout(() => this.#send(), Math.max(delay, 0));
  }

  #send(): void {
    this.#pace.advance(this.#period);
    this.#pictures.shown = this.#pictures.written;
    try {
      // A viewer that holds all buffers misses this frame, and gets the picture with a later one.
      const frame = this.#sender.dequeue();
      if (frame) {
        copyFromRgba(this.#picture, frame.info, frame.planes);
        this.#sender.queue(frame, {});
      }
    } catch (error) {
      return this.fail(error as Error);
    }
    this.#schedule();
    this.#sender.emit('update');
  }
}

/**
 * Adds a camera that browsers and other applications list, and resolves once they can see it. It is
 * black until the first `write`.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option.
 * @example
 * ```ts
 * const camera = await openVirtualCamera(core, { name: 'slides', width: 1280, height: 720 });
 * for (;;) await camera.write(draw());
 * ```
 */
export async function openVirtualCamera(
  core: Core,
  options: VirtualCameraOptions = {},
): Promise<VirtualCamera> {
  return new VirtualCamera(core, options).open(options);
}
