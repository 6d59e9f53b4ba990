import type { Core, Global, Props, PropsInit } from '@pipewire-ts/client';
import { Emitter, liveSession } from '@pipewire-ts/client/internal';
import { MeterAdapter, type Measurement } from '@pipewire-ts/engine';
import { PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
import { checkNodeOptions, checkSeconds, type NodeOptions } from '../host/node-options.js';
import type { StreamPeer } from '../host/routed-stream.js';
import { checkTarget, globalsOf, isSink, quotedName } from '../host/target.js';
import { runAlong } from '../routing/run-along.js';
import { AudioStream } from './audio-stream.js';
import { adapterOptions } from './options.js';

/** The options of {@link openMeter}. */
export interface MeterOptions extends Omit<NodeOptions, 'driver'> {
  /** The seconds between two readings, at most 10; 0.05 by default. A longer cycle stretches it. */
  interval?: number;
}

/** The levels since the reading before, for each of the target's channels. Full scale is 1. */
export interface MeterReading {
  /** The largest magnitude of a sample. */
  peak: number[];
  /** The root of the samples' mean square. */
  rms: number[];
}

/** The events of a {@link Meter}. */
export interface MeterEvents {
  /** The target has returned or, with undefined, has gone. */
  targetChange: [node: StreamPeer | undefined];
  /** Something went wrong. If the meter cannot go on, `close` follows. It needs no listener. */
  error: [error: Error];
  /** The meter has ended, by `close()` or after an error. */
  close: [];
}

/** How often to look for a cycle that is longer than the interval. */
const POLL_MS = 10;
/** How long after its time a cycle counts as missing, which reads as silence. */
const PATIENCE_MS = 250;

/** A sink with one port for all channels has no monitor, so opening would wait in vain. */
function checkMonitor(core: Core, target: Global): void {
  const ports = globalsOf(core, 'Port').filter(({ props }) => props['node.id'] === `${target.id}`);
  if (!isSink(target) || ports.length !== 1 || ports[0].props['format.dsp']) return;
  throw new PipeWireError(
    'ERR_UNSUPPORTED',
    `${quotedName(target)} has one port for all channels, and so no monitor to measure. Switch off WirePlumber's audio.no-dsp.`,
  );
}

/** The node behind a meter. Its `rate` and `channels` mean nothing, as it converts no samples. */
class MeterStream extends AudioStream {
  /** The layout of the last reading. */
  layout?: readonly ChannelPosition[];
  readonly #intervalMs: number;
  #timer?: NodeJS.Timeout;
  #measuredAt = performance.now();
  #showsSound = false;
  #insists = false;
  #stopRunningAlong?: () => void;

  constructor(
    core: Core,
    readonly adapter: MeterAdapter,
    options: MeterOptions & { target: string | number },
  ) {
    const { rate, positions } = adapter.options;
    const routing = { passive: true, fallback: false, autoconnect: true };
    super(core, adapter, { ...options, ...routing, rate, channels: positions.length });
    this.#intervalMs = 1000 * (options.interval ?? 0.05);
    adapter.once('closed', () => {
      clearTimeout(this.#timer);
      this.#stopRunningAlong?.();
    });
  }

  readings(): AsyncGenerator<MeterReading, void> {
    return this.received(
      () => this.#take(),
      () => !this.#timer,
    );
  }

  protected override mediaProps(target: Global | undefined): PropsInit {
    return {
      ...super.mediaProps(target),
      // The indicators of GNOME and KDE list what pipewire-pulse calls source outputs, and that
      // takes only the exact class Stream/Input/Audio. So does WirePlumber's headset switch.
      'media.class': 'Stream/Input/Audio/Internal',
      'stream.monitor': true,
      'node.virtual': true,
      // PipeWire 0.3.48 keeps a device running for any unlinked node that wants a driver.
      'node.want-driver': false,
    };
  }

  /** The user's settings for streams could give the meter another target, or the graph another quantum. */
  protected override configure(props: Props): Promise<Props> {
    return Promise.resolve(props);
  }

  protected override async describe(rejoining: boolean): Promise<Props> {
    const props = await super.describe(rejoining);
    if (this.target) checkMonitor(this.core, this.target);
    return props;
  }

  protected override async joined(): Promise<void> {
    await super.joined();
    this.checkOpen();
    this.#stopRunningAlong = runAlong(this.core, () => this.peer?.id, this.#insist);
  }

  protected override left(): void {
    super.left();
    this.#stopRunningAlong?.();
  }

  protected override currentProps(): Props {
    return { 'node.always-process': String(this.#insists) };
  }

  readonly #insist = (insists: boolean): void => {
    this.#insists = insists;
    this.adapter.emit('props');
    // The daemon looks at that prop only when something else has changed.
    this.holdBack(true);
    this.holdBack(false);
  };

  #take(): MeterReading | undefined {
    if (this.#timer && !this.closed) return undefined;
    const measurement = this.adapter.take();
    const now = performance.now();
    if (measurement || !this.flowing) this.#measuredAt = now;
    if (this.closed) return measurement || this.#showsSound ? this.#show(measurement) : undefined;
    const late = now - this.#measuredAt > 1000 * this.latency + PATIENCE_MS;
    const awaitsCycle = !measurement && this.flowing && !late;
    // Only a timer ends the wait, so that a busy reader cannot keep the event loop from turning.
    this.#timer = setTimeout(this.#wake, awaitsCycle ? POLL_MS : this.#intervalMs);
    return awaitsCycle ? undefined : this.#show(measurement);
  }

  #show(measurement: Measurement | undefined): MeterReading {
    this.layout = measurement?.positions ?? this.adapter.positions;
    const peak = this.layout.map((_, i) => measurement?.peaks[i] ?? 0);
    const rms = peak.map((_, i) =>
      measurement ? Math.sqrt(measurement.squareSums[i] / measurement.frames) : 0,
    );
    this.#showsSound = peak.some(Boolean);
    return { peak, rms };
  }

  readonly #wake = (): void => {
    this.#timer = undefined;
    this.adapter.emit('update');
  };
}

/** Measures the level of one node, which `for await` gives at a steady pace. */
export class Meter extends Emitter<MeterEvents> {
  readonly #stream: MeterStream;

  /** @internal */
  constructor(stream: AudioStream) {
    super();
    this.#stream = stream as MeterStream;
    stream.on('targetChange', (node) => this.notify('targetChange', node));
    stream.on('error', (error) => this.notify('error', error));
    stream.on('close', () => this.notify('close'));
  }

  /** The global id of the meter's own node; -1 while it has no daemon. */
  get id(): number {
    return this.#stream.id;
  }

  /** Whether the meter has ended. */
  get closed(): boolean {
    return this.#stream.closed;
  }

  /** The node that is being measured; undefined while it is away. */
  get peer(): StreamPeer | undefined {
    return this.#stream.peer;
  }

  /** The channels of the last reading, in order; before the first, those of the target. */
  get positions(): readonly ChannelPosition[] {
    return this.#stream.layout ?? this.#stream.adapter.positions;
  }

  /**
   * Gives a reading after each interval, or later if you ask later. It ends if the meter was closed,
   * or throws if it failed, after a reading of zeros. Leaving the loop closes the meter.
   */
  [Symbol.asyncIterator](): AsyncGenerator<MeterReading, void> {
    return this.#stream.readings();
  }

  /** Removes the meter. Idempotent. */
  close(): Promise<void> {
    return this.#stream.close();
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/**
 * Opens a level meter, and resolves once it is linked. It starts no device, keeps none running, and
 * is no recording to the desktop's indicators.
 * @param target - A sink, `NAME.monitor`, a source or an application's playback stream: its
 * `node.name` or `object.serial` as a string, or its global id as a number.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * for await (const { peak, rms } of await openMeter(core, 'speakers')) draw(peak, rms);
 */
export async function openMeter(
  core: Core,
  target: string | number,
  options: MeterOptions = {},
): Promise<Meter> {
  liveSession(core);
  checkTarget(target);
  checkNodeOptions(options);
  checkSeconds('interval', options.interval, 10);
  const { name = 'meter', description, props, interval } = options;
  const adapter = new MeterAdapter(
    adapterOptions('capture', { format: 'F32', rate: 48_000, channels: 2 }),
  );
  const stream = new MeterStream(core, adapter, { name, description, props, interval, target });
  return new Meter(await stream.open(options));
}
