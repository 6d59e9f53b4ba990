import { PipeWireError, type Param } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../errors.js';
import type { NodeInfo, NodeProxy } from '../proxies/node.js';
import { volumesToGains } from '../volume.js';
import { moveStream } from './defaults.js';
import type { GraphDevice } from './device.js';
import type { GraphClient, GraphPort } from './members.js';
import { GraphMember, ParamCache } from './object.js';

/** A sink, a source, a stream or a filter. */
export class GraphNode extends GraphMember<NodeProxy> {
  readonly type = 'Node';
  readonly #params = new ParamCache(['Props']);

  /** The prop `node.name`, or empty without that prop. Several nodes can have one name. */
  get name(): string {
    return this.props['node.name'] ?? '';
  }

  /** A name to show to people. */
  get description(): string {
    return this.props['node.description'] ?? this.props['node.nick'] ?? this.name;
  }

  /** Such as `'Audio/Sink'` or `'Stream/Output/Audio'`. */
  get mediaClass(): string | undefined {
    return this.props['media.class'];
  }

  /** `'running'` while the node processes media. {@link NodeInfo.state} has the other states. */
  get state(): NodeInfo['state'] {
    return this.proxy.info.state;
  }

  /** The connection that made the node. Undefined for a node of the daemon itself. */
  get client(): GraphClient | undefined {
    return this.graph.clients.get(Number(this.props['client.id']));
  }

  /** The hardware behind the node. Undefined for a stream or a virtual device. */
  get device(): GraphDevice | undefined {
    return this.graph.devices.get(Number(this.props['device.id']));
  }

  /**
   * The node's inputs and outputs, sorted by the prop `port.id`, which counts each direction apart.
   */
  get ports(): GraphPort[] {
    const ports = [...this.graph.ports.values()].filter((port) => port.node === this);
    return ports.sort((a, b) => Number(a.props['port.id']) - Number(b.props['port.id']));
  }

  /** Each channel's volume, on the scale of `volume`. Empty if the node has none. */
  get channelVolumes(): number[] {
    return this.#controls?.channelVolumes?.map(Math.cbrt) ?? [];
  }

  /**
   * The loudest channel's volume, on the scale of wpctl and desktop mixers: 1 is 100%, and the gain
   * is the volume cubed. Undefined if the node has no volume.
   */
  get volume(): number | undefined {
    return this.channelVolumes.length > 0 ? Math.max(...this.channelVolumes) : undefined;
  }

  /** Whether the node, or its device's route, is muted. Undefined without a mute switch. */
  get muted(): boolean | undefined {
    return this.#controls?.mute;
  }

  /**
   * Sets one volume for all channels, or a volume for each, from 0 to 2. A node of a device with routes
   * has its route's volume set, as desktop mixers do.
   * @throws `ERR_UNSUPPORTED` if the node has no volume.
   */
  async setVolume(volume: number | readonly number[]): Promise<void> {
    const { length } = this.channelVolumes;
    if (length === 0) throw this.#lacks('volume');
    await this.#control({ channelVolumes: volumesToGains(volume, length) });
  }

  /**
   * Mutes or unmutes the node, and keeps its volume. Throws `ERR_UNSUPPORTED` without a mute
   * switch.
   */
  async setMuted(muted: boolean): Promise<void> {
    if (typeof muted !== 'boolean') throw invalidArgument('muted', 'true or false', muted);
    if (this.muted === undefined) throw this.#lacks('mute switch');
    await this.#control({ mute: muted });
  }

  /** Asks the session manager to link this stream to `target` or, with null, to the default device. */
  async moveTo(target: GraphNode | null): Promise<void> {
    if (!this.mediaClass?.startsWith('Stream/'))
      throw invalidArgument('The node to move', 'a stream', this.mediaClass);
    if (target !== null && target?.type !== 'Node')
      throw invalidArgument('target', 'a node of the graph, or null', target);
    await moveStream(this.graph.defaults.store(), this.id, target ?? undefined);
  }

  /** @internal */
  override refresh(): Promise<void> {
    return this.#params.refresh(this.proxy);
  }

  get #route(): Param<'Route'> | undefined {
    const device = Number(this.props['card.profile.device']);
    return this.device?.activeRoutes.find(
      (route) => route.device === device && route.props?.channelVolumes,
    );
  }

  get #controls(): Param<'Props'> | undefined {
    return (
      this.#route?.props ??
      this.#params.get('Props').find((props) => props.channelVolumes ?? props.mute !== undefined)
    );
  }

  async #control(props: Param<'Props'>): Promise<void> {
    const route = this.#route;
    if (route)
      await this.device!.proxy.setParam('Route', {
        index: route.index,
        device: route.device,
        props,
        save: true,
      });
    else await this.proxy.setParam('Props', props);
    await this.graph.sync();
  }

  #lacks(what: string): Error {
    return new PipeWireError(
      'ERR_UNSUPPORTED',
      `The node ${JSON.stringify(this.name)} has no ${what}.`,
    );
  }
}
