import { setTimeout as sleep } from 'node:timers/promises';
import {
  createGroup,
  createGroupStream,
  releaseHandle,
  type Group,
  type Rack,
} from '@pipewire-ts/native-core/internal';
import type { AdapterOptions } from '../audio/audio-adapter.js';
import { leaseDataLoop } from '../graph/loop-lease.js';
import { GroupAdapter, type GroupControls, type GroupLease } from './group-adapter.js';

/** A late input holds two cycles, and a resampler a little more. */
const QUEUED_CYCLES = 3;

export interface GroupSetup {
  /** The rate of the group's work in Hz. Without one, the work follows the graph's rate. */
  rate?: number;
  /** The graph's usual rate, and its longest quantum. */
  graph: { rate: number; quantumLimit: number };
  /** The most frames that `GroupAdapter.setDelay` is given. */
  longestDelay?: number;
}

/** Where a group's work runs. */
export interface GroupRunner {
  /** For a group that only copies: how many channels it carries. */
  planes?: number;
  /** For a group that runs a network of filters. */
  rack?: Rack;
  lease: GroupLease;
  controls?: GroupControls;
}

export const onDataThread: GroupLease = (processor, onAttention) =>
  leaseDataLoop(processor, undefined, onAttention);

/** The runner of a group whose outputs play what its inputs record, on the data thread. */
export const copying = (planes: number): GroupRunner => ({ planes, lease: onDataThread });

/** Audio streams that share one piece of work in each cycle. `native/group/group.h` has the rules. */
export class StreamGroup {
  readonly members = new Set<GroupAdapter>();
  readonly #native: Group;

  constructor(
    readonly setup: GroupSetup,
    private readonly runner: GroupRunner,
  ) {
    this.#native = createGroup({ rate: setup.rate, planes: runner.planes, rack: runner.rack });
  }

  /** The rate that the group's streams announce. */
  get rate(): number {
    return this.setup.rate ?? this.setup.graph.rate;
  }

  /** Adds a stream whose channels are the work's planes at `slots`. Closing the stream removes it. */
  add(
    options: AdapterOptions,
    slots: readonly number[],
    controls = this.runner.controls,
  ): GroupAdapter {
    const { rate, graph, longestDelay = 0 } = this.setup;
    const cycleFrames = graph.quantumLimit * Math.max(1, this.rate / graph.rate);
    const delayFrames = options.direction === 'playback' ? longestDelay : 0;
    const capacity = Math.ceil(QUEUED_CYCLES * cycleFrames) + delayFrames;
    const processor = createGroupStream(this.#native, options.direction, slots, capacity);
    const complete = { ...options, followsGraphRate: rate === undefined };
    const member = new GroupAdapter(complete, processor, controls);
    member.moveTo(this.runner.lease);
    member.partners = this.members.add(member);
    member.on('committed', () => member.started || this.#wakeOutputs());
    member.once('closed', () => {
      this.members.delete(member);
      this.#wakeOutputs();
      // Any one member tells all the others.
      const [remaining] = this.members;
      remaining?.relayLatency();
    });
    return member;
  }

  /** Moves all streams to another loop. They miss any cycle that starts meanwhile. Add none until then. */
  async moveTo(lease: GroupLease): Promise<void> {
    this.runner.lease = lease;
    for (const member of this.members) member.runOn(undefined);
    // Two threads must never work on one group.
    while ([...this.members].some((member) => member.isOnLoop)) await sleep(0);
    for (const member of this.members) {
      member.moveTo(lease);
      member.commit();
    }
  }

  /** Lets go of the group's work, whose memory the garbage collector cannot see. */
  release(): void {
    releaseHandle(this.#native);
  }

  /** An output may be waiting for a stream that has just stopped. */
  #wakeOutputs(): void {
    for (const member of this.members) if (member.side === 'output') member.nudge();
  }
}
