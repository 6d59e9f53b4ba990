import { releaseHandle, type AlsaSequencer } from '@pipewire-ts/native-core';
import {
  defineNode,
  type AddedPort,
  type MidiInputData,
  type MidiOutputData,
  type NodeHost,
  type PluginClock,
} from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { constants } from 'node:os';
import { readSequencerArgs } from './args.js';
import { deviceError, naming } from './errors.js';
import { alsa } from './library.js';
import { MAX_MESSAGE_BYTES, MessageQueue } from './message-queue.js';

/** Client 0 is the sequencer itself, and its port 1 tells of ports that come and go. */
const ANNOUNCEMENTS = 1;
const FIRST_CLIENT_ADDRESS = 256;
const MAX_PORTS = 64;
/** A sender that never stops cannot keep the thread from its cycles. */
const EVENTS_PER_TURN = 2048;
const [SYSEX_START, SYSEX_END] = [0xf0, 0xf7];

/** One direction of a port of the sequencer. */
interface Endpoint {
  address: number;
  reading: boolean;
  alias: string;
}

type BridgedPort<Data> = Endpoint & { port: AddedPort<Data> };

/** The sequencer passes system exclusive messages on in pieces, which are joined in `sysex`. */
type Sender = BridgedPort<MidiOutputData> & { sysex: Uint8Array; sysexSize: number };

class Bridge {
  readonly #calls = alsa();
  readonly #sequencer: AlsaSequencer;
  readonly #watch: { close(): void };
  readonly #timer: ReturnType<NodeHost['createTimer']>;
  readonly #ports = new Map<string, BridgedPort<unknown>>();
  readonly #senders = new Map<number, Sender>();
  #receivers: BridgedPort<MidiInputData>[] = [];
  readonly #incoming = new MessageQueue();
  readonly #outgoing = new MessageQueue();
  readonly #event = new Uint8Array(2 + MAX_MESSAGE_BYTES);
  readonly #cursors = new Uint32Array(MAX_PORTS);
  #subscribed = false;
  #running = false;
  #lossReported = false;

  constructor(private readonly host: NodeHost) {
    const { client = 'pipewire-ts' } = readSequencerArgs(host.args);
    this.#sequencer = naming("sequencer '/dev/snd/seq'", () => this.#calls.openSequencer(client));
    this.#calls.subscribe(this.#sequencer, ANNOUNCEMENTS, true);
    const fd = this.#calls.sequencerFd(this.#sequencer);
    this.#watch = host.watchFd(fd, { readable: true }, () => this.#receive());
    this.#timer = host.createTimer(() => this.#deliver(host.now()));
    host.setLatency({ cycles: 1 });
    this.#updatePorts();
  }

  /** A subscription opens the device behind a port, so an idle bridge has none. */
  start(): void {
    this.#running = true;
    this.#lossReported = false;
    if (!this.#subscribed) for (const port of this.#ports.values()) this.#subscribe(port);
    this.#subscribed = true;
  }

  pause(): void {
    this.#running = false;
    this.#incoming.clear();
    this.#deliver(Infinity);
  }

  suspend(): void {
    this.pause();
    this.#subscribed = false;
    for (const { address, reading } of this.#ports.values())
      this.#calls.unsubscribe(this.#sequencer, address, reading);
  }

  destroy(): void {
    this.pause();
    this.#watch.close();
    releaseHandle(this.#sequencer);
  }

  process({ frames, clock }: { frames: number; clock: PluginClock }): void {
    // What came during the last cycle keeps its place in this one.
    for (const queue = this.#incoming; queue.length > 0; queue.shift()) {
      const frame = Math.floor(frames + (queue.time - clock.time) * clock.rate);
      const offset = Math.min(Math.max(frame, 0), frames - 1);
      if (this.#senders.get(queue.address)?.port.data.send(queue.peek(), offset) === false) break;
    }
    this.#schedule(clock);
    this.#deliver(this.host.now());
  }

  /** Queues the messages of all inputs in the order of their offsets. */
  #schedule(clock: PluginClock): void {
    const receivers = this.#receivers;
    const cursors = this.#cursors;
    for (cursors.fill(0); ;) {
      let next = -1;
      let earliest = 0;
      for (let i = 0; i < receivers.length; i++) {
        const messages = receivers[i].port.data;
        if (cursors[i] >= messages.length) continue;
        const { offset } = messages.at(cursors[i]);
        if (next >= 0 && offset >= earliest) continue;
        next = i;
        earliest = offset;
      }
      if (next < 0) return;
      const { address, port } = receivers[next];
      const { data } = port.data.at(cursors[next]++);
      const time = clock.time + earliest / clock.rate;
      if (!this.#outgoing.push(time, address, data, 0, data.length)) this.#reportLoss();
    }
  }

  #deliver(until: number): void {
    const queue = this.#outgoing;
    for (; queue.length > 0 && queue.time <= until; queue.shift()) {
      const message = queue.peek();
      if (this.#calls.sendMidi(this.#sequencer, queue.address, message, message.length) < 0)
        this.#reportLoss();
    }
    if (queue.length > 0) this.#timer.setAt(queue.time);
  }

  #receive(): void {
    let portsChanged = false;
    for (let count = 0; count < EVENTS_PER_TURN; count++) {
      const size = this.#calls.receiveMidi(this.#sequencer, this.#event);
      if (size === -constants.errno.EAGAIN) break;
      const address = (this.#event[0] << 8) | this.#event[1];
      // An overflow may have taken an announcement with it.
      if (size < 0) this.#reportLoss();
      if (size < 0 || address === ANNOUNCEMENTS) portsChanged = true;
      else if (size > 0 && this.#running) this.#take(address, size);
    }
    if (portsChanged) this.#updatePorts();
  }

  #take(address: number, size: number): void {
    const sender = this.#senders.get(address);
    if (!sender) return;
    const event = this.#event;
    const status = event[2];
    if (status >= 0x80 && status !== SYSEX_START && status !== SYSEX_END) {
      if (!this.#incoming.push(this.host.now(), address, event, 2, size)) this.#reportLoss();
      return;
    }
    if (status === SYSEX_START) sender.sysexSize = 0;
    else if (sender.sysexSize === 0) return;
    // Past its end the array takes nothing, and the queue then refuses the size.
    for (let i = 0; i < size; i++) sender.sysex[sender.sysexSize++] = event[2 + i];
    if (event[1 + size] !== SYSEX_END) return;
    if (!this.#incoming.push(this.host.now(), address, sender.sysex, 0, sender.sysexSize))
      this.#reportLoss();
    sender.sysexSize = 0;
  }

  #updatePorts(): void {
    const wanted = new Map<string, Endpoint>();
    const all = this.#calls.sequencerPorts(this.#sequencer);
    for (const reading of [true, false]) {
      const usable = all.filter(
        (port) => port.address >= FIRST_CLIENT_ADDRESS && (reading ? port.readable : port.writable),
      );
      for (const { address, client, name } of usable.slice(0, MAX_PORTS)) {
        const portName = `${reading ? 'capture' : 'playback'}_${address >> 8}_${address & 255}`;
        wanted.set(portName, { address, reading, alias: `${client}:${name}` });
      }
    }
    for (const [name, { address, reading, alias, port }] of this.#ports) {
      if (wanted.get(name)?.alias === alias) {
        wanted.delete(name);
        // Its program may have been restarted meanwhile. If not, this is refused.
        if (this.#subscribed) this.#calls.subscribe(this.#sequencer, address, reading);
        continue;
      }
      this.#calls.unsubscribe(this.#sequencer, address, reading);
      this.#ports.delete(name);
      if (reading) this.#senders.delete(address);
      else this.#receivers = this.#receivers.filter((receiver) => receiver.port !== port);
      port.remove();
    }
    for (const [name, endpoint] of wanted) {
      const bridged = this.#addPort(name, endpoint);
      this.#ports.set(name, bridged);
      if (this.#subscribed) this.#subscribe(bridged);
    }
  }

  #addPort(name: string, endpoint: Endpoint): BridgedPort<unknown> {
    const props = {
      'port.alias': endpoint.alias,
      'port.physical': 'true',
      'port.terminal': 'true',
    };
    const declaration = { kind: 'midi', props } as const;
    if (!endpoint.reading) {
      const receiver = { ...endpoint, port: this.host.addPort('input', name, declaration) };
      this.#receivers.push(receiver);
      return receiver;
    }
    const port = this.host.addPort('output', name, declaration);
    const sysex = new Uint8Array(MAX_MESSAGE_BYTES);
    const sender = { ...endpoint, port, sysex, sysexSize: 0 };
    this.#senders.set(endpoint.address, sender);
    return sender;
  }

  #subscribe({ address, reading }: Endpoint): void {
    const result = this.#calls.subscribe(this.#sequencer, address, reading);
    if (result < 0)
      this.host.reportError(deviceError(`MIDI port ${address >> 8}:${address & 255}`, result));
  }

  #reportLoss(): void {
    if (this.#lossReported) return;
    this.#lossReported = true;
    this.host.reportError(
      new PipeWireError(
        'ERR_OVERFLOW',
        "MIDI messages of the ALSA sequencer were lost: they came too fast, their port didn't " +
          `take them, or one was longer than ${MAX_MESSAGE_BYTES} bytes.`,
      ),
    );
  }
}

export default defineNode({
  name: 'alsa.sequencer',
  description: 'ALSA sequencer',
  nodeProps: { 'media.class': 'Midi/Bridge', 'device.api': 'alsa', 'node.want-driver': true },
  create: (host: NodeHost) => new Bridge(host),
});
