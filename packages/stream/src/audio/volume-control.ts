import type { Global, Props } from '@pipewire-ts/client';
import { Emitter, invalidArgument, volumesToGains } from '@pipewire-ts/client/internal';
import type { AudioAdapter } from '@pipewire-ts/engine';
import type { Param } from '@pipewire-ts/spa-pod';
import type { LifeCycle } from '../host/life-cycle.js';
import { isDefaultMetadata } from '../routing/target.js';

type Volume = number | readonly number[];

/** An audio stream's volume and mute switch, which the user, mixers and the session manager all set. */
export class VolumeControl extends Emitter<{ volume: [] }> {
  readonly #adapter: AudioAdapter;

  /** @param initial - The option `volume`. Without it, the session manager restores a saved volume. */
  constructor(
    private readonly life: LifeCycle<AudioAdapter>,
    private readonly initial: Volume | undefined,
  ) {
    super();
    const { core, node: adapter } = life;
    this.#adapter = adapter;
    const controls = (): string => JSON.stringify(adapter.volume.props);
    let reported = controls();
    adapter.on('params', () => {
      if (reported === controls()) return;
      reported = controls();
      this.notify('volume');
    });
    if (initial === undefined) return;

    adapter.setProps(this.#propsFor(initial));
    // WirePlumber 0.4 ignores `state.restore-props`, and restores again each time that it starts.
    const guard = (added: Global): void => {
      if (isDefaultMetadata(added)) adapter.restoreGuard.arm();
    };
    core.registry.on('add', guard);
    adapter.once('closed', () => core.registry.off('add', guard));
  }

  /** On the scale of mixers, which is the cube root of the gain. */
  get channelVolumes(): number[] {
    return this.#adapter.volume.channels.map(Math.cbrt);
  }

  get muted(): boolean {
    return this.#adapter.volume.muted;
  }

  async setVolume(volume: Volume): Promise<void> {
    await this.#set(this.#propsFor(volume));
  }

  async setMuted(muted: boolean): Promise<void> {
    if (typeof muted !== 'boolean') throw invalidArgument('muted', 'true or false', muted);
    await this.#set({ mute: muted });
  }

  /**
   * Keeps a saved volume from replacing the option `volume`, or the volume that the stream had
   * under an earlier node. Gives the props with which the node has to enter the graph for that.
   */
  resistRestore(): Props {
    if (!this.life.opened && this.initial === undefined) return {};
    const { restoreGuard, volume } = this.#adapter;
    restoreGuard.arm();
    return restoreGuard.defaultProps(Math.max(...volume.channels));
  }

  #propsFor(volume: Volume): Param<'Props'> {
    return { channelVolumes: volumesToGains(volume, this.#adapter.options.positions.length) };
  }

  async #set(props: Param<'Props'>): Promise<void> {
    this.life.checkOpen();
    this.#adapter.setProps(props);
    this.#adapter.commit();
    await this.life.published();
  }
}
