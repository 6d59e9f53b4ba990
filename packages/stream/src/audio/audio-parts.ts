import type { Core, Props, WaitOptions } from '@pipewire-ts/client';
import type { AudioAdapter } from '@pipewire-ts/engine';
import { channelMatrix } from '@pipewire-ts/spa-pod/internal';
import { autoconnects, prepareAdapter, untilPorts } from '../host/adapter-ports.js';
import { FlowSwitch } from '../host/flow-switch.js';
import { LifeCycle, type Readiness } from '../host/life-cycle.js';
import type { Media } from '../routing/media.js';
import { Router } from '../routing/router.js';
import { linkReadiness } from '../routing/settling.js';
import { audioMedia } from './audio-media.js';
import type { AudioOptions, MonitorOption } from './options.js';
import { VolumeControl } from './volume-control.js';

/** Builds the parts that every audio stream has around its adapter, and opens the stream with them. */
export class AudioParts<Adapter extends AudioAdapter = AudioAdapter> {
  readonly life: LifeCycle<Adapter>;
  readonly flow: FlowSwitch;
  readonly router: Router;
  readonly volume: VolumeControl;

  constructor(
    core: Core,
    readonly adapter: Adapter,
    options: Omit<AudioOptions, 'rate' | 'channels'> & MonitorOption,
    media: Media = audioMedia(core, adapter, options),
  ) {
    this.life = new LifeCycle(core, adapter);
    this.flow = new FlowSwitch(this.life);
    this.router = new Router(this.life, media, options);
    if (options.speed !== undefined) adapter.speed = options.speed;
    if (media.players) this.#runUnlinked();
    this.volume = new VolumeControl(this.life, options.volume);
  }

  /** Enters the graph, and resolves once the stream is ready. A failure closes the stream. */
  open(limits: WaitOptions): Promise<void> {
    return this.life.open(limits, () => this.join(), this.readiness());
  }

  /** Adds the node to the present daemon, and starts linking. */
  async join(): Promise<void> {
    await this.life.enter(() => this.describe());
    await this.router.start();
  }

  /** Gets the route and the adapter ready for a daemon, and gives the node's props. */
  async describe(): Promise<Props> {
    const { adapter } = this;
    // An earlier route may have changed these.
    [adapter.ownPositions, adapter.mixRules] = [undefined, channelMatrix];
    const props = await this.router.describe();
    Object.assign(props, this.volume.resistRestore());
    prepareAdapter(this.life.core, adapter, props);
    return props;
  }

  /** A stream that the session manager does not link waits for its ports first. */
  readiness(): Readiness {
    const linked = linkReadiness(this.life, this.router);
    const wait = async (): Promise<void> => {
      if (!autoconnects(this.router.props)) await untilPorts(this.life, this.adapter);
      await linked.wait();
    };
    return { ...linked, wait };
  }

  /**
   * The session manager suspends a node to set up its ports. The daemon starts an unlinked node
   * again only when the graph changes, so this changes the graph after each suspension.
   */
  #runUnlinked(): void {
    const { adapter } = this;
    adapter.flowsUnlinked = true;
    let state = adapter.state;
    adapter.on('committed', () => {
      const wasSuspended = state === 'suspended';
      state = adapter.state;
      if (!wasSuspended && state === 'suspended') this.flow.stirGraph();
    });
  }
}
