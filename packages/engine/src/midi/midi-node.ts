import { MidiQueue } from '@pipewire-ts/native-core/internal';
import type { DriverMode } from '@pipewire-ts/spa-node';
import type { Direction } from '@pipewire-ts/spa-pod';
import { leaseDataLoop } from '../graph/loop-lease.js';
import { ParamSet } from '../graph/param-set.js';
import { StreamNode } from '../graph/stream-node.js';
import { MidiPort } from './midi-port.js';

/** A node with one MIDI port, whose events cross a queue. */
export class MidiNode extends StreamNode {
  readonly params = new ParamSet({});
  readonly queue: MidiQueue;

  constructor(direction: Direction, driver?: DriverMode) {
    super(direction);
    this.queue = new MidiQueue(direction);
    this.replacePorts(direction, [new MidiPort(direction, 0, { 'port.name': direction })]);
    this.runOn(leaseDataLoop(this.queue.processor, driver, () => this.emit('update')));
  }

  setParam(): void {}

  override close(): Promise<void> {
    const closing = super.close();
    this.queue.close();
    return closing;
  }

  protected flow(): object {
    this.queue.hold(!this.flowing);
    return {};
  }
}
