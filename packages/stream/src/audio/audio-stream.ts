import type { Core, Global, Props, PropsInit, WaitOptions } from '@pipewire-ts/client';
import { invalidArgument, volumesToGains, type PlayerChoice } from '@pipewire-ts/client/internal';
import type { AudioAdapter } from '@pipewire-ts/engine';
import { PipeWireError, type ChannelPosition, type Param } from '@pipewire-ts/spa-pod';
import { channelMatrix } from '@pipewire-ts/spa-pod/internal';
import { autoconnects, prepareAdapter } from '../host/adapter-ports.js';
import { isAtLeast } from '../host/daemon-release.js';
import { RoutedStream, type RoutedStreamEvents } from '../host/routed-stream.js';
import { globalsOf, isDefaultMetadata, isSink, isStream, isTrue } from '../host/target.js';
import { OwnRoute } from '../routing/own-route.js';
import { allApplications, oneApplication, oneDevice } from '../routing/peer-choices.js';
import type { RouteOwner } from '../routing/route.js';
import { standsIn, wantsMicrophone, warnOfMonitor } from '../routing/stand-in.js';
import { checkSpeed, type AudioOptions, type MonitorOption } from './options.js';

/** The events of every audio stream. */
export interface AudioStreamEvents extends RoutedStreamEvents {
  /** The volume or the mute switch has changed, here or in a mixer. */
  volume: [];
}

/** Where a stream stands. Frames and seconds are the stream's, and count from its start. */
export interface StreamTime {
  /**
   * The seconds of the stream that the device has played or captured by now: the clock to show
   * video by. It never goes back, and it stands while the stream does.
   */
  currentTime: number;
  /** The frames that had crossed the graph at `timestamp`. Flushed ones do not count. */
  position: number;
  /** When the last cycle began, on the clock of `performance.now()`; NaN before the first. */
  timestamp: number;
  /** The frames that wait between your code and the graph. */
  queued: number;
  /** The seconds between the graph and the device, as the nodes on the way report them. */
  delay: number;
}

const TARGET_KINDS = {
  playback: {
    name: 'playback',
    classes: /^(Audio\/(Sink|Duplex)|Stream\/Input\/Audio)/,
    device: 'sink',
  },
  capture: { name: 'capture', classes: /^(Audio\/|Stream\/Output\/Audio)/, device: 'source' },
} as const;

/** The option by which `openApplicationCapture` passes its matches on. */
export const PLAYERS = Symbol('players');

/** What all audio streams have in common. */
export class AudioStream<
  Events extends AudioStreamEvents & Record<keyof Events, unknown[]> = AudioStreamEvents,
> extends RoutedStream<Events> {
  /** In Hz. */
  readonly rate: number;
  readonly channels: number;
  readonly positions: readonly ChannelPosition[];
  readonly #adapter: AudioAdapter;
  readonly #options: AudioOptions & MonitorOption & { [PLAYERS]?: PlayerChoice };
  #currentTime = 0;

  /** @internal */
  constructor(core: Core, adapter: AudioAdapter, options: AudioOptions & MonitorOption) {
    super(core, adapter, options, TARGET_KINDS[adapter.options.direction]);
    this.#adapter = adapter;
    this.#options = options;
    ({ rate: this.rate, positions: this.positions } = adapter.options);
    this.channels = this.positions.length;
    if (options.speed !== undefined) adapter.speed = options.speed;
    if (PLAYERS in options) this.#runUnlinked();
    // WirePlumber 0.4 ignores `state.restore-props`, and restores again each time that it starts.
    const guardVolume = (added: Global): void => {
      if (options.volume !== undefined && isDefaultMetadata(added)) adapter.restoreGuard.arm();
    };
    core.registry.on('add', guardVolume);
    adapter.once('closed', () => core.registry.off('add', guardVolume));

    const controls = (): string => JSON.stringify(adapter.volume.props);
    let reported = controls();
    adapter.on('params', () => {
      if (reported === controls()) return;
      reported = controls();
      (this as AudioStream).notify('volume');
    });
  }

  /** The loudest channel, on the scale of wpctl and desktop mixers: 1 is 100%. The gain is its cube. */
  get volume(): number {
    return Math.max(...this.channelVolumes);
  }

  /** Each channel's volume, on the scale of `volume`. */
  get channelVolumes(): number[] {
    return this.#adapter.volume.channels.map(Math.cbrt);
  }

  get muted(): boolean {
    return this.#adapter.volume.muted;
  }

  /** Sets all channels, or each, from 0 to 2. It takes 10 ms to get there, and so does not click. */
  async setVolume(volume: number | readonly number[]): Promise<void> {
    await this.#control({ channelVolumes: volumesToGains(volume, this.channels) });
  }

  /** Mutes or unmutes it, and keeps its volume. */
  async setMuted(muted: boolean): Promise<void> {
    if (typeof muted !== 'boolean') throw invalidArgument('muted', 'true or false', muted);
    await this.#control({ mute: muted });
  }

  /** How fast the stream runs against its `rate`. */
  get speed(): number {
    return this.#adapter.speed;
  }

  /**
   * Follows another clock: at 1.0001, 100 ppm more of the stream's frames pass in each second.
   * It takes 0.5 to 2, from the next cycle on, and the stream must have the option `speed`.
   */
  setSpeed(speed: number): void {
    this.checkOpen();
    checkSpeed(speed);
    if (!this.#adapter.options.adjustable)
      throw new PipeWireError('ERR_UNSUPPORTED', 'setSpeed() needs the option speed, such as 1.');
    this.#adapter.speed = speed;
  }

  /** Where the stream stands, for lip sync. */
  getTime(): StreamTime {
    this.checkOpen();
    const { timing, deviceDelay: delay, options } = this.#adapter;
    const age = (Number(process.hrtime.bigint()) - timing.nanoseconds) / 1e9;
    const timestamp = timing.nanoseconds > 0 ? performance.now() - 1000 * age : NaN;
    const playback = options.direction === 'playback';
    const ahead = playback ? age - delay : Math.min(age, this.latency) + delay;
    if (timing.nanoseconds > 0) {
      const estimate = timing.frames / this.rate + ahead * this.speed;
      const limit = playback ? (this.playedFrames?.() ?? Infinity) / this.rate : Infinity;
      const stands = !this.flowing && limit === Infinity;
      if (!stands) this.#currentTime = Math.max(this.#currentTime, Math.min(estimate, limit));
    }
    const queued = this.queuedFrames?.() ?? 0;
    return { currentTime: this.#currentTime, position: timing.frames, timestamp, queued, delay };
  }

  /**
   * Links the stream to another node or, with null, to the default device. What is queued goes on
   * there. A stream that records an application or has `fallback: false` gets a new `id` by this.
   * @throws `ERR_NOT_FOUND` for a wrong target, or if it takes a session manager and there is none;
   * `ERR_UNSUPPORTED` for a mix of applications, which has no one target.
   */
  override async moveTo(target: string | number | null): Promise<void> {
    if (this.opensUnlinked())
      throw new PipeWireError('ERR_UNSUPPORTED', 'A capture of applications cannot be moved.');
    await super.moveTo(target);
  }

  /** @internal */
  override async open(limits: WaitOptions): Promise<this> {
    await super.open(limits);
    // Once the caller has had the chance to listen.
    setImmediate(() => void this.#ifStandIn(() => this.#announceStandIn()));
    return this;
  }

  /** @internal */
  protected queuedFrames?(): number;

  /**
   * All that the graph has been given, which bounds what the device can have played.
   * @internal
   */
  protected playedFrames?(): number;

  /** @internal */
  protected mediaProps(target: Global | undefined): PropsInit {
    const { latency, monitor, name, passive, volume } = this.#options;
    const captures = this.#adapter.options.direction === 'capture';
    const fromSink = captures && (target ? isSink(target) : monitor);
    const mixes = this.opensUnlinked();
    const copies = mixes || (captures && target !== undefined && isStream(target));
    // Older daemons lose a player's start if a copy keeps it running while it is being moved.
    const mayRunAlone = !copies || isAtLeast(this.core, '0.3.65');
    return {
      ...this.streamProps('Audio', name),
      // A stream that only listens in must not change the rate at which the user's device plays.
      'node.rate': passive || copies ? undefined : `1/${this.rate}`,
      'node.latency': latency && `${Math.max(1, Math.round(latency * this.rate))}/${this.rate}`,
      'node.want-driver': mayRunAlone,
      'node.always-process': (mixes && mayRunAlone) || undefined,
      'stream.capture.sink': fromSink || undefined,
      'state.restore-props': volume === undefined ? undefined : false,
    };
  }

  /** @internal */
  protected override linksItself(target: Global | undefined): boolean {
    if (this.opensUnlinked()) return true;
    const factories = globalsOf(this.core, 'Factory').map(({ props }) => props['factory.name']);
    if (!target || !factories.includes('link-factory')) return false;
    return isStream(target) ? this.#adapter.side === 'input' : this.#options.fallback === false;
  }

  /** @internal */
  protected override ownRoute(owner: RouteOwner): OwnRoute {
    const players = this.#options[PLAYERS];
    const choice = players
      ? allApplications(players, this.positions)
      : (isStream(this.target!) ? oneApplication : oneDevice)(this.core, owner);
    const passive = isTrue(this.nodeProps['node.passive']);
    return new OwnRoute(this.core, owner, this.#adapter, choice, passive);
  }

  /** @internal */
  protected override opensUnlinked(): boolean {
    return PLAYERS in this.#options;
  }

  /** @internal */
  protected override announcePeer(): void {
    if (this.#unheard) void this.#ifStandIn(() => warnOfMonitor(this.peer!.name));
    super.announcePeer();
  }

  /** @internal */
  protected override async describe(rejoining: boolean): Promise<Props> {
    const adapter = this.#adapter;
    const { volume } = this.#options;
    if (!rejoining && volume !== undefined)
      adapter.setProps({ channelVolumes: volumesToGains(volume, this.channels) });
    [adapter.ownPositions, adapter.mixRules] = [undefined, channelMatrix];
    const props = await super.describe(rejoining);
    if (rejoining || volume !== undefined) {
      adapter.restoreGuard.arm();
      Object.assign(props, adapter.restoreGuard.defaultProps(Math.max(...adapter.volume.channels)));
    }
    prepareAdapter(this.core, adapter, props);
    return props;
  }

  /** @internal */
  protected override async settle(): Promise<void> {
    if (!autoconnects(this.nodeProps)) {
      await this.until(() => this.#adapter.ports[this.#adapter.side].length > 0);
      await this.core.sync();
    }
    await super.settle();
  }

  /**
   * The session manager suspends a node to set up its ports. Without a link, the daemon starts it
   * again only when the graph changes, so this changes the graph.
   */
  #runUnlinked(): void {
    const adapter = this.#adapter;
    adapter.flowsUnlinked = true;
    let state = adapter.state;
    adapter.on('committed', () => {
      const wasSuspended = state === 'suspended';
      state = adapter.state;
      if (wasSuspended || state !== 'suspended') return;
      this.holdBack(true);
      this.holdBack(false);
    });
  }

  get #unheard(): boolean {
    return (this as AudioStream).listenerCount('targetChange') === 0;
  }

  #announceStandIn(): void {
    if (this.#unheard) warnOfMonitor(this.peer!.name);
    else super.announcePeer();
  }

  /** Calls `announce` if a sink's monitor stands in for the microphone that the capture wants. */
  async #ifStandIn(announce: () => void): Promise<void> {
    const peer = this.core.registry.globals.get(this.peer?.id ?? -1);
    if (this.closed || this.#adapter.side !== 'input' || !peer || !isSink(peer)) return;
    if (!wantsMicrophone(this.nodeProps, this.target)) return;
    const unchosen = await standsIn(this.core, this.id, peer);
    if (unchosen && !this.closed && this.peer?.id === peer.id) announce();
  }

  async #control(props: Param<'Props'>): Promise<void> {
    this.checkOpen();
    this.#adapter.setProps(props);
    this.#adapter.commit();
    await this.published();
  }
}
