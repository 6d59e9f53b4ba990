import { createIdleProcessor } from '@pipewire-ts/native-core/internal';
import { leaseDataLoop } from './loop-lease.js';
import { ParamSet } from './param-set.js';
import { RealtimeNode } from './realtime-node.js';

/** A node without ports, which drives from a timer on the data thread. */
export class TimerNode extends RealtimeNode {
  readonly params = new ParamSet({});

  constructor() {
    super();
    this.runOn(leaseDataLoop(createIdleProcessor(), 'timer', () => this.emit('update')));
  }

  setParam(): void {}
}
