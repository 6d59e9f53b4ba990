import { leaseDataLoop, type LoopLease } from '@pipewire-ts/engine';
import { createIdleProcessor, releaseHandle } from '@pipewire-ts/native-core/internal';
import type { Node } from '../objects/node.js';
import { Activation, POSITION } from './activation.js';

/**
 * Shields a driver's graph from a node whose client is not trusted. A follower has to write the
 * records of the nodes that it wakes, and could stop them all. So this node gets none of them: the
 * gate takes its turns on the data thread, and ends each in time. `gate.h` of native-core has the cycle.
 */
export class Gate {
  /** What the graph takes for the node's record. */
  readonly record: Activation;
  /** What the node takes for its driver's. */
  readonly standIn: Activation;
  readonly #lease: LoopLease;

  constructor(
    private readonly guest: Node,
    private readonly driver: Node,
  ) {
    const made: { close(): void }[] = [];
    const processor = createIdleProcessor();
    try {
      made.push((this.record = new Activation(guest.id, guest.activation.video)));
      made.push((this.standIn = new Activation(driver.id, guest.activation.video)));
      this.#lease = leaseDataLoop(processor, 'timer', () => {});
    } catch (error) {
      for (const record of made) record.close();
      throw error;
    } finally {
      releaseHandle(processor);
    }
    this.showClock();
  }

  /** For the node's client, which reads the clock before its first cycle. */
  showClock(): void {
    this.standIn.copyPosition(this.driver.activation);
  }

  setTargets(targets: Activation[]): void {
    const { guest, driver, record, standIn } = this;
    this.#lease.loop.publish(this.#lease.id, {
      ...record.asTarget,
      position: { mapping: driver.activation.asTarget.activation.mapping, offset: POSITION.offset },
      guest: {
        node: guest.activation.asTarget,
        standIn: standIn.asTarget,
        required: guest.wishes.triggered ? 2 : 1,
      },
      targets: targets.map(({ asTarget }) => asTarget),
      inputs: [],
      outputs: [],
    });
  }

  /** After `setTargets`. */
  start(): void {
    this.#lease.loop.start(this.#lease.id);
  }

  /** It pays the triggers that it owes in this cycle. */
  stop(): void {
    this.#lease.loop.stop(this.#lease.id);
  }

  close(): void {
    this.#lease.release();
    this.record.close();
    this.standIn.close();
  }
}
