import { MAX_PORTS, SLOT_BYTES } from '@pipewire-ts/native-core/internal';
import type { Direction } from '@pipewire-ts/spa-pod';
import type { MidiProtocol } from '../midi/translator.js';
import { refuse, type PortDetails } from '../plugin/define-node.js';
import type { PortState } from '../worker/messages.js';
import type { CycleFacts } from './clock.js';
import { MidiInputView, MidiOutputView } from './midi-views.js';
import type { PortNegotiation } from './port-negotiation.js';
import { AudioView, ChannelView, PcmView, type PortView } from './port-view.js';
import { VideoInputView, VideoOutputView, VideoView } from './video-views.js';

/**
 * More slots than ports, so that a removed port's slot is not reused before the host has caught up.
 */
const SLOTS = 3 * MAX_PORTS;
/**
 * The bytes that a runtime shares with the native cycle. They are not resident until they are used.
 */
export const MEMORY_BYTES = SLOTS * SLOT_BYTES;
/**
 * How many lengths of cycle to keep views for. A stream that resamples alternates between a few.
 */
const MAX_LENGTHS = 32;

export interface RuntimePort extends PortState {
  view: PortView;
}

export const negotiationOf = (port: RuntimePort | undefined): PortNegotiation | undefined =>
  port?.view instanceof VideoView ? port.view.negotiation : undefined;

type PortData = Record<'inputs' | 'outputs', Record<string, unknown>>;

/** A running plugin's ports. */
export class PortTable {
  list: RuntimePort[] = [];
  /** The views that have work to do around each call of `process`. */
  activeViews: readonly PortView[] = [];
  readonly #dataByLength = new Map<number, PortData>();
  readonly #separateSlots: Uint8Array[] = [];
  #lastSlot = -1;
  #midiWire?: MidiProtocol;

  /** With an empty `memory`, each slot gets memory of its own. */
  constructor(
    private readonly memory: Uint8Array,
    private readonly facts: CycleFacts,
    private readonly listener: { changed(): void; drawn(): void },
  ) {}

  add(direction: Direction, name: string, details: PortDetails): RuntimePort {
    const siblings = this.list.filter((port) => port.direction === direction);
    if (!['input', 'output'].includes(direction))
      refuse(`has ports that are 'input' or 'output', not '${direction}'`);
    if (typeof name !== 'string' || !/^[^\0]{1,255}$/.test(name))
      refuse('needs port names of 1 to 255 characters');
    if (siblings.some((port) => port.name === name))
      refuse(`has an ${direction} named '${name}' already`);
    if (siblings.length === MAX_PORTS) refuse(`has at most ${MAX_PORTS} ${direction}s`);
    if (this.list.length > 0 && [details, this.list[0].details].some(({ kind }) => kind === 'pcm'))
      refuse("with a 'pcm' port has no other");
    do this.#lastSlot = (this.#lastSlot + 1) % SLOTS;
    while (this.at(this.#lastSlot));
    const state = { slot: this.#lastSlot, direction, name, details };
    const port = { ...state, view: this.#viewFor(state) };
    // A new list, as a cycle may be iterating over the old list.
    this.list = [...this.list, port];
    this.invalidate();
    return port;
  }

  remove(port: RuntimePort): void {
    this.list = this.list.filter((other) => other !== port);
    port.view.close?.();
    negotiationOf(port)?.close();
    this.invalidate();
  }

  at(slot: number): RuntimePort | undefined {
    return this.list.find((port) => port.slot === slot);
  }

  /**
   * Makes the ports the channels of one stream. Returns the memory in which they are interleaved.
   */
  interleave(): Uint8Array {
    const interleaved = new Float32Array(
      new SharedArrayBuffer(Math.max(this.list.length, 1) * SLOT_BYTES),
    );
    this.list.forEach((port, channel, { length }) => {
      port.view = new ChannelView(
        this.slotOf(port),
        interleaved,
        port.direction === 'input',
        channel,
        length,
      );
    });
    this.invalidate();
    return new Uint8Array(interleaved.buffer);
  }

  setMidiWire(protocol: MidiProtocol | undefined): void {
    this.#midiWire = protocol;
    for (const { view } of this.list) if (view instanceof MidiOutputView) view.setWire(protocol);
  }

  /** The `inputs` and `outputs` of a call of that many frames. */
  dataFor(frames: number): PortData {
    return this.#dataByLength.get(frames) ?? this.#makeData(frames);
  }

  /** Forgets the cached `inputs` and `outputs`, after the ports or their formats have changed. */
  invalidate(): void {
    this.#dataByLength.clear();
    this.activeViews = this.list.map(({ view }) => view).filter((view) => 'before' in view);
    this.listener.changed();
  }

  slotOf({ slot }: PortState): Uint8Array {
    if (this.memory.length === 0)
      return (this.#separateSlots[slot] ??= new Uint8Array(new SharedArrayBuffer(SLOT_BYTES)));
    return this.memory.subarray(slot * SLOT_BYTES, (slot + 1) * SLOT_BYTES);
  }

  #makeData(frames: number): PortData {
    const side = (direction: Direction): Record<string, unknown> =>
      Object.fromEntries(
        this.list
          .filter((port) => port.direction === direction)
          .map(({ name, view }) => [name, view.dataFor(frames)]),
      );
    if (this.#dataByLength.size === MAX_LENGTHS) this.#dataByLength.clear();
    const data = { inputs: side('input'), outputs: side('output') };
    this.#dataByLength.set(frames, data);
    return data;
  }

  #viewFor(port: PortState): PortView {
    const { details } = port;
    const isInput = port.direction === 'input';
    const slot = this.slotOf(port).fill(0);
    switch (details.kind) {
      case 'audio':
        return new AudioView(slot);
      case 'pcm':
        return new PcmView(this.memory, isInput);
      case 'video':
        return isInput
          ? new VideoInputView(slot, this.facts, () => this.listener.drawn())
          : new VideoOutputView(slot, this.facts);
      case 'midi': {
        const { protocol = 'midi1' } = details;
        return isInput
          ? new MidiInputView(slot, protocol)
          : new MidiOutputView(slot, protocol, this.#midiWire);
      }
    }
  }
}
