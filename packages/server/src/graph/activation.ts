import {
  activationAreas,
  ActivationRecord,
  closeFd,
  createEventFd,
  holdEventFd,
  releaseHandle,
  type CycleGuest,
  type Timing,
  type VideoTiming,
} from '@pipewire-ts/native-core/internal';
import { Memory } from '../core/memory.js';

/**
 * Owns what a node needs to take turns: the record that it shares with its peers, and two eventfds.
 * Peers can overwrite the record, so this class also remembers what the server has put there.
 */
export class Activation {
  /** The file that holds the record. */
  readonly memory: Memory;
  readonly record: ActivationRecord;
  /** Wakes the node. */
  readonly wakeFd: number;
  /** Wakes the server, while the node drives. */
  readonly doneFd: number;
  /** The timing that the server has last asked for. */
  timing: Timing = { quantum: 0, rate: 0 };
  readonly #releases: (() => void)[] = [];
  #required = 0;
  #asTarget?: CycleGuest['node'];

  constructor(
    private readonly nodeId: number,
    readonly video: VideoTiming,
  ) {
    const close = (thing: { close(): void }): void => thing.close();
    try {
      this.memory = this.#own(Memory.allocate('activation', activationAreas().whole.size), close);
      this.wakeFd = this.#own(createEventFd(), closeFd);
      this.doneFd = this.#own(createEventFd(), closeFd);
      this.record = this.#own(new ActivationRecord(this.memory.fd, this.wakeFd, nodeId), close);
    } catch (error) {
      this.close();
      throw error;
    }
    this.rewrite();
  }

  /** The form in which a gate's cycle takes it. That costs another fd, so it is made on first use. */
  get asTarget(): CycleGuest['node'] {
    return (this.#asTarget ??= {
      nodeId: this.nodeId,
      activation: { mapping: this.record.mapping, offset: 0 },
      wake: this.#own(holdEventFd(this.wakeFd), releaseHandle),
    });
  }

  /** Restores the record of a node that has yet to run, whatever peers have written. */
  rewrite(): void {
    this.record.reset(this.video);
    this.setRequired(this.#required);
    if (this.timing.rate > 0) this.setTiming(this.timing, true);
  }

  /**
   * Whether a peer has changed a field that only the server writes. The timing counts only
   * `withTiming`, as some drivers set it themselves.
   */
  isOverwritten(withTiming: boolean): boolean {
    const { record, timing } = this;
    return !record.isIntact(this.#required) || (withTiming && !record.asksFor(timing));
  }

  /** Sets how many triggers wake the node. */
  setRequired(count: number): void {
    this.record.update({ required: (this.#required = count) });
  }

  /** A running driver changes from its next cycle on. For a node that is stopped, pass `now`. */
  setTiming(timing: Timing, now: boolean): void {
    this.record.askFor((this.timing = timing), now);
  }

  close(): void {
    for (const release of this.#releases.splice(0)) release();
  }

  #own<Thing>(thing: Thing, release: (thing: Thing) => void): Thing {
    this.#releases.push(() => release(thing));
    return thing;
  }
}
