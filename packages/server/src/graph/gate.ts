import { leaseDataLoop, type LoopLease } from '@pipewire-ts/engine';
import {
  activationAreas,
  createIdleProcessor,
  releaseHandle,
} from '@pipewire-ts/native-core/internal';
import { Activation } from './activation.js';
import type { ScheduledNode } from './members.js';

/**
 * Shields a driver's graph from a node whose client is not trusted. A follower has to write the
 * records of the nodes that it wakes, and could stop them all. So such a node, the guest, gets none of
 * those records. The gate takes the guest's turns on the data thread, and ends each turn in time.
 * `gate.h` of native-core has that part.
 */
export class Gate {
  /** What the other nodes trigger in place of the guest. */
  readonly entry: Activation;
  /** What the guest triggers, and reads the clock from, in place of the driver. */
  readonly standIn: Activation;
  readonly #lease: LoopLease;

  constructor(
    private readonly guest: ScheduledNode,
    private readonly driver: ScheduledNode,
  ) {
    const made: { close(): void }[] = [];
    const processor = createIdleProcessor();
    try {
      made.push((this.entry = new Activation(guest.id, guest.activation.video)));
      made.push((this.standIn = new Activation(driver.id, guest.activation.video)));
      this.#lease = leaseDataLoop(processor, 'timer', () => {});
    } catch (error) {
      for (const activation of made) activation.close();
      throw error;
    } finally {
      releaseHandle(processor);
    }
    this.showClock();
  }

  /** Copies the driver's clock for the guest's client, which reads a clock before its first cycle. */
  showClock(): void {
    this.standIn.record.copyPosition(this.driver.activation.record);
  }

  setTargets(targets: Activation[]): void {
    const { guest, driver, entry, standIn } = this;
    this.#lease.loop.publish(this.#lease.id, {
      ...entry.asTarget,
      position: {
        mapping: driver.activation.record.mapping,
        offset: activationAreas().position.offset,
      },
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

  /** Call `setTargets` first. */
  start(): void {
    this.#lease.loop.start(this.#lease.id);
  }

  /** Also gives the gate's targets the triggers that this cycle still lacks. */
  stop(): void {
    this.#lease.loop.stop(this.#lease.id);
  }

  close(): void {
    this.#lease.release();
    this.entry.close();
    this.standIn.close();
  }
}
