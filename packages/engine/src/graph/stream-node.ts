import type { CycleSnapshot } from '@pipewire-ts/native-core/internal';
import type { Direction } from '@pipewire-ts/spa-pod';
import { combineLatencies, latencySeconds } from './latency.js';
import { RealtimeNode } from './realtime-node.js';

/** A node at one end of the graph, which holds its data back until the data can reach a peer. */
export abstract class StreamNode extends RealtimeNode {
  /** Whether data crosses the node's ports. */
  flowing = false;
  paused = false;
  /** Set for a device's hardware or a mix, which keep flowing whether or not anything is linked. */
  flowsUnlinked = false;

  /** `side` is the direction of the ports that carry the stream's data. */
  constructor(readonly side: Direction) {
    super();
  }

  /** Whether every port that has begun to negotiate a link has finished. */
  get fullyLinked(): boolean {
    return this.ports[this.side].every((port) => port.linked || !port.format);
  }

  /** The seconds between the node's ports and the devices beyond their links. */
  get deviceDelay(): number {
    const { quantum, rate } = this.clock;
    const linked = this.ports[this.side].filter((port) => port.linked);
    return latencySeconds(combineLatencies(linked.map((port) => port.peerLatency)), quantum, rate);
  }

  override detach(): void {
    this.flowing = false;
    super.detach();
  }

  /** Whether the node can run on its driver's clock. Audio and MIDI need a clock with a rate. */
  protected get hasClock(): boolean {
    return this.clock.rate > 0;
  }

  /** Starts or holds the data as `flowing` says, and returns what the snapshot needs for that. */
  protected abstract flow(): Partial<CycleSnapshot>;

  protected override prepareSnapshot(): Partial<CycleSnapshot> {
    const running = this.started && !this.paused && this.hasClock;
    const linked = running && this.ports[this.side].some((port) => port.linked);
    this.flowing = this.flowsUnlinked
      ? running && this.ports[this.side].length > 0
      : linked && (this.flowing || this.fullyLinked);
    return this.flow();
  }
}
