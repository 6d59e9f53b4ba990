import { activationAreas } from '@pipewire-ts/native-core/internal';
import { NO_ID } from '@pipewire-ts/protocol';
import { IO_TYPES } from '@pipewire-ts/spa-pod/internal';
import type { Activation } from './activation.js';
import type { ScheduledNode } from './members.js';

/** Gives a node's client the records of its driver's clock and of its targets, and takes them back. */
export class LentRecords {
  readonly #targets = new Map<ScheduledNode, Activation>();
  #clock?: Activation;

  constructor(private readonly node: Pick<ScheduledNode, 'owner' | 'implementer'>) {}

  /** Has the client read the clock in this record, in place of the clock before. */
  setClock(clock: Activation): void {
    const { implementer, owner } = this.node;
    const memId = owner.files.share(clock.memory);
    implementer.send('setIo', { id: IO_TYPES.Position, memId, ...activationAreas().position });
    this.dropClock();
    this.#clock = clock;
  }

  dropClock(): void {
    if (this.#clock) this.node.owner.files.unshare(this.#clock.memory);
    this.#clock = undefined;
  }

  /** Has the client trigger `activation`, which stands for `target`, after each of its turns. */
  addTarget(target: ScheduledNode, activation: Activation): void {
    const { implementer, owner } = this.node;
    this.#targets.set(target, activation);
    const area = { memId: owner.files.share(activation.memory), ...activationAreas().whole };
    implementer.send('setActivation', { nodeId: target.id, fd: activation.wakeFd, ...area });
  }

  removeTarget(target: ScheduledNode): void {
    const { implementer, owner } = this.node;
    const activation = this.#targets.get(target);
    if (!activation) return;
    this.#targets.delete(target);
    const none = { fd: -1, memId: NO_ID, offset: 0, size: 0 };
    implementer.send('setActivation', { nodeId: target.id, ...none });
    owner.files.unshare(activation.memory);
  }
}
