import type { Core, Props } from '@pipewire-ts/client';
import { configureStreamProps, invalidArgument } from '@pipewire-ts/client/internal';
import { FrameSender } from '@pipewire-ts/engine';
import type { PixelFormat, VideoFormatChoice, VideoInfo } from '@pipewire-ts/spa-node';
import { MAX_FRAMERATE, MAX_SIDE, usualMatrix } from '@pipewire-ts/spa-node/internal';
import { relay, type LocalNodeEvents } from '../host/events.js';
import { FlowSwitch } from '../host/flow-switch.js';
import { LifeCycle } from '../host/life-cycle.js';
import {
  checkInteger,
  checkNodeOptions,
  nodeProps,
  streamProps,
  type NodeOptions,
} from '../host/node-options.js';
import { Stream, type StreamParts } from '../host/stream.js';
import { CameraFeed, type CameraMode } from './camera-feed.js';
import { cameraProps, portOptions } from './options.js';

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

/** Checks the options and fills in the defaults. */
function modeOf(options: VirtualCameraOptions): CameraMode {
  checkNodeOptions(options);
  const { width = 1280, height = 720, framerate = 30 } = options;
  checkInteger('width', width, 1, MAX_SIDE);
  checkInteger('height', height, 1, MAX_SIDE);
  if (typeof framerate !== 'number' || !(framerate >= 1 && framerate <= MAX_FRAMERATE))
    throw invalidArgument('framerate', `a number from 1 to ${MAX_FRAMERATE}`, framerate);
  return { width, height, framerate };
}

function choicesFor({ width, height, framerate }: CameraMode): VideoFormatChoice[] {
  // Browsers need rows without padding, which these formats have only at such sizes.
  const widthUnits: [PixelFormat, number][] = [
    ['YUY2', 2],
    ['I420', 8],
    ['NV12', 4],
  ];
  // Not every consumer reads the colour details, so they are the ones that a consumer would assume.
  const details = { colorMatrix: usualMatrix(height), colorRange: '16-235' } as const;
  const yuv = widthUnits
    .filter(([format, unit]) => width % unit === 0 && (format === 'YUY2' || height % 2 === 0))
    .map(([format]) => ({ format, details }));
  const rgb = (['RGBA', 'BGRA', 'RGBx', 'BGRx'] as const).map((format) => ({ format }));
  // A browser rounds a rate such as 29.97 down, and then insists on the rounded rate.
  return [...new Set([framerate, Math.floor(framerate)])].flatMap((rate) =>
    [...rgb, ...yuv].map((choice) => ({ ...choice, width, height, framerate: rate })),
  );
}

/** A camera that shows the last picture written to it, in whichever format its viewers choose. */
export class VirtualCamera extends Stream<VirtualCameraEvents> {
  /** The width of every picture, in pixels. */
  readonly width: number;
  /** The height of every picture, in pixels. */
  readonly height: number;
  /** The rate that the camera offers, in frames a second. */
  readonly framerate: number;
  readonly #feed: CameraFeed;

  /** @internal */
  constructor(parts: StreamParts, feed: CameraFeed) {
    super(parts);
    ({ width: this.width, height: this.height, framerate: this.framerate } = feed.mode);
    this.#feed = feed;
    relay(feed, this, ['start', 'stop']);
  }

  /** The format in which the camera is being watched; undefined while nobody watches. */
  get info(): VideoInfo | undefined {
    return this.#feed.info;
  }

  /**
   * Shows a picture until the next one is written. Resolves when the picture's frame has gone out,
   * or would have if nobody watches, so a loop of writes runs at the frame rate.
   * @param pixels - Rows of red, green, blue and alpha bytes, as in the `data` of an `ImageData`.
   * They are copied at once.
   * @throws `ERR_INVALID_ARGUMENT` unless there are `4 * width * height` bytes.
   */
  write(pixels: Uint8Array | Uint8ClampedArray): Promise<void> {
    return this.#feed.write(pixels);
  }
}

/**
 * Adds a camera that browsers and other applications list, and resolves once they can see it. The
 * picture is black until the first `write`.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option.
 * @example
 * ```ts
 * const camera = await openVirtualCamera(core, { name: 'slides', width: 1280, height: 720 });
 * const pixels = new Uint8Array(4 * camera.width * camera.height);
 * for (let shade = 0; ; shade++) await camera.write(pixels.fill(shade % 256));
 * ```
 */
export async function openVirtualCamera(
  core: Core,
  options: VirtualCameraOptions = {},
): Promise<VirtualCamera> {
  const mode = modeOf(options);
  const port = portOptions(core, { formats: choicesFor(mode) }, 'output', true);
  const life = new LifeCycle(core, new FrameSender(port, 'demand'));
  const feed = new CameraFeed(life, mode);
  const { name = core.props['application.name'] } = options;
  const defaults = { ...streamProps(core, 'output', 'Video', name), ...cameraProps(name) };
  const driving = { ...options, driver: 'demand' } as const;
  const describe = (): Promise<Props> => configureStreamProps(nodeProps(defaults, driving));
  await life.open(options, () => life.enter(describe));
  return new VirtualCamera({ life, flow: new FlowSwitch(life) }, feed);
}
