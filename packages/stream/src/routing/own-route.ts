import type { Core, Graph, GraphNode, GraphPort } from '@pipewire-ts/client';
import {
  LinkKeeper,
  pairChannels,
  type PortPair,
  type SignalPaths,
} from '@pipewire-ts/client/internal';
import type { AudioAdapter } from '@pipewire-ts/engine';
import { MAX_PORTS } from '@pipewire-ts/native-core/internal';
import { PipeWireError, type ChannelPosition, type Direction } from '@pipewire-ts/spa-pod';
import { CHANNEL_POSITIONS, isPlaced, losslessMatrix } from '@pipewire-ts/spa-pod/internal';
import type { Route, RouteOwner } from './route.js';
import { leaseGraph, type GraphLease } from './shared-graph.js';

/** Says which nodes a stream links itself to. */
export interface PeerChoice {
  /**
   * Whether the peers are applications, which go on playing to their sinks while the stream copies
   * them.
   */
  readonly copies: boolean;
  /** The layout of the stream's ports. By default they take the layout of the first peer. */
  readonly positions?: readonly ChannelPosition[];
  /** Those of `positions` that a peer with another layout is linked to; all by default. */
  positionsFor?(layout: readonly ChannelPosition[]): readonly ChannelPosition[];
  pick(graph: Graph, paths: SignalPaths, own: GraphNode): GraphNode[];
  stop?(): void;
}

const audioPorts = (node: GraphNode, direction: Direction): GraphPort[] =>
  node.ports.filter(
    (port) => port.direction === direction && /mono audio/.test(port.props['format.dsp'] ?? ''),
  );

/** The one port of a node that carries all of its channels, as with WirePlumber's no-dsp. */
const pcmPort = (node: GraphNode, direction: Direction): GraphPort | undefined =>
  node.ports.find((port) => port.direction === direction && !port.props['format.dsp']);

const layoutOf = (ports: readonly GraphPort[]): ChannelPosition[] =>
  ports.map(({ channel = '' }) =>
    Object.hasOwn(CHANNEL_POSITIONS, channel) ? (channel as ChannelPosition) : 'UNK',
  );

/**
 * Makes an audio stream's links without the session manager. A session manager links a stream only
 * once, does not notice when an application gets new ports, and before WirePlumber 0.5 cannot wait
 * for a device.
 */
export class OwnRoute implements Route {
  readonly kind = 'own';
  readonly #lease: GraphLease;
  #keeper?: LinkKeeper;
  #own?: GraphNode;
  #stopped = false;
  #refusedPcm = false;

  constructor(
    core: Core,
    private readonly owner: RouteOwner,
    private readonly adapter: AudioAdapter,
    private readonly choice: PeerChoice,
    private readonly passive: boolean,
  ) {
    this.#lease = leaseGraph(core);
    adapter.ownPositions = choice.positions ?? adapter.options.positions;
    if (choice.copies) adapter.mixRules = losslessMatrix;
    // A second link to an application's one port for all channels can crash the daemon. A meter
    // cannot read such a port.
    adapter.linksPcmPort = !choice.copies && adapter.converts;
  }

  /** Call this once the daemon has added the stream's node. */
  async start(): Promise<void> {
    const graph = await this.#lease.graph;
    if (this.#stopped) return;
    this.#keeper = new LinkKeeper(graph, {
      copies: this.choice.copies,
      passive: this.passive || undefined,
      peers: (paths) => {
        this.#own = graph.nodes.get(this.owner.nodeId());
        return this.#own ? this.choice.pick(graph, paths, this.#own) : [];
      },
      pairs: (peers) => this.#pairsWith(peers),
      failed: (error) => this.owner.report(error),
    });
  }

  /** Resolves once the links fit the graph as it is now. */
  async sync(): Promise<void> {
    await this.#keeper?.sync();
  }

  targetReturned(): void {
    this.#keeper?.review();
  }

  stop(): void {
    this.#stopped = true;
    this.choice.stop?.();
    void this.#keeper?.close();
    this.#lease.release();
  }

  #pairsWith(nodes: GraphNode[]): PortPair[] {
    const { side } = this.adapter;
    const own = this.#own;
    // The session manager, if there is one, makes the first ports.
    if (!own || this.adapter.ports[side].length === 0) return [];
    const pcmPeers = nodes.flatMap(
      (node) => pcmPort(node, side === 'input' ? 'output' : 'input') ?? [],
    );
    const ownPcm = pcmPort(own, side);
    if (ownPcm) return pcmPeers.map((port) => (side === 'input' ? [port, ownPcm] : [ownPcm, port]));
    if (pcmPeers.length > 0 && !this.adapter.linksPcmPort) this.#refusePcm(pcmPeers[0]);
    const peers = nodes.map((node) => this.#portsToLink(node)).filter((ports) => ports.length > 0);
    if (peers.length === 0) return [];
    const layout = this.#adoptLayout(peers.map((ports) => layoutOf(ports).slice(0, MAX_PORTS)));
    const ours = audioPorts(own, side);
    if (layoutOf(ours).join() !== layout) return [];
    return peers.flatMap((ports) => {
      if (layoutOf(ports).join() === layout)
        return ports.map((port, i): PortPair =>
          side === 'input' ? [port, ours[i]] : [ours[i], port],
        );
      const positions = this.choice.positionsFor?.(layoutOf(ports));
      const used =
        positions?.flatMap((name) => ours.find(({ channel }) => channel === name) ?? []) ?? ours;
      return side === 'input' ? pairChannels(ports, used) : pairChannels(used, ports);
    });
  }

  /**
   * As with WirePlumber, a mono stream gets only the first two channels of a device that names no
   * speakers.
   */
  #portsToLink(peer: GraphNode): GraphPort[] {
    const { side, options } = this.adapter;
    const ports = audioPorts(peer, side === 'input' ? 'output' : 'input');
    const isMono = options.positions.join() === 'MONO';
    return isMono && !this.choice.copies && !layoutOf(ports).some(isPlaced)
      ? ports.slice(0, 2)
      : ports;
  }

  #refusePcm(port: GraphPort): void {
    if (this.#refusedPcm) return;
    this.#refusedPcm = true;
    const message = `'${port.node?.name}' has one port for all channels, which this stream cannot record. Switch off WirePlumber's audio.no-dsp.`;
    this.owner.report(new PipeWireError('ERR_UNSUPPORTED', message));
  }

  /**
   * Gives the ports a peer's layout unless they have one already, so that the stream itself does
   * the mixing.
   */
  #adoptLayout(layouts: ChannelPosition[][]): string {
    const { adapter } = this;
    const current = adapter.ownPositions!.join();
    if (this.choice.positions || layouts.some((layout) => layout.join() === current))
      return current;
    adapter.configurePorts((adapter.ownPositions = layouts[0]));
    adapter.commit();
    return layouts[0].join();
  }
}
