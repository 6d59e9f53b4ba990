import {
  isGroupStreamOnLoop,
  releaseHandle,
  setGroupStreamDelay,
  type Processor,
} from '@pipewire-ts/native-core/internal';
import type { Param, Pod } from '@pipewire-ts/spa-pod';
import { AudioAdapter, type AdapterOptions } from '../audio/audio-adapter.js';
import { Volume } from '../audio/volume.js';
import type { LoopLease } from '../graph/loop-lease.js';

/** Controls that a node shows beside its volume, and that belong to its whole group. */
export interface GroupControls {
  readonly infos: Param<'PropInfo'>[];
  readonly values: Param<'Props'>;
  /** Takes a param that a peer has set on one of the group's nodes. */
  setParam(id: number, param: Pod): void;
}

/** Gives a stream its place on the loop of its group. */
export type GroupLease = (processor: Processor, onAttention: () => void) => LoopLease;

/** One stream of a `StreamGroup`. Its samples stay on the group's loop. */
export class GroupAdapter extends AudioAdapter {
  constructor(
    options: AdapterOptions,
    processor: Processor,
    private readonly controls?: GroupControls,
  ) {
    super(options, processor);
    this.publishControls();
  }

  /** For a stream that plays: makes it that many frames late. */
  setDelay(frames: number): void {
    setGroupStreamDelay(this.processor, frames);
  }

  /** Whether a realtime thread may still be using the stream. */
  get isOnLoop(): boolean {
    return isGroupStreamOnLoop(this.processor);
  }

  moveTo(lease: GroupLease): void {
    this.runOn(lease(this.processor, this.attend));
  }

  publishControls(): void {
    this.params.set('PropInfo', ...Volume.infos, ...(this.controls?.infos ?? []));
    this.setProps({});
  }

  override setParam(id: number, param: Pod): void {
    super.setParam(id, param);
    this.controls?.setParam(id, param);
  }

  override close(): Promise<void> {
    const closing = super.close();
    // The garbage collector cannot see the memory of the stream's queue.
    releaseHandle(this.processor);
    return closing;
  }

  protected override currentProps(): Param<'Props'> {
    return { ...this.controls?.values, ...super.currentProps() };
  }
}
