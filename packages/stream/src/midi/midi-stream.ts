import type { Core, Global, Props } from '@pipewire-ts/client';
import { configureStreamProps, liveSession } from '@pipewire-ts/client/internal';
import { MidiNode } from '@pipewire-ts/engine';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import type { Direction } from '@pipewire-ts/spa-pod';
import type { LocalNodeEvents } from '../host/local-node.js';
import {
  checkChoice,
  checkNodeOptions,
  checkSeconds,
  nodeProps,
  type NodeOptions,
} from '../host/node-options.js';
import { Stream } from '../host/stream.js';
import { checkTarget, globalsOf, isNamed, noSuchTarget } from '../host/target.js';
import { explainWait } from '../routing/diagnosis.js';

/** The array that holds one message of each protocol. */
export interface MidiMessages {
  /** A MIDI 1.0 message with its status byte. System Exclusive runs from 0xF0 to 0xF7. */
  midi1: Uint8Array;
  /** A Universal MIDI Packet of one to four words. */
  ump: Uint32Array;
}

/** The options of a MIDI stream. */
export interface MidiOptions<Protocol extends MidiProtocol = MidiProtocol> extends NodeOptions {
  /** The form of your messages, whatever the peers use; `'midi1'` by default. */
  protocol?: Protocol;
  /**
   * The port to link to: `'NODE:PORT'` as pw-link shows it, its alias or its global id. A node's
   * name, serial or id means its first MIDI port. Without one, linking is left to you or others.
   */
  target?: string | number;
  /** The cycle length to ask the graph for, in seconds, at most 1. */
  latency?: number;
}

/** What MIDI inputs and outputs have in common. */
export abstract class MidiStream<
  Protocol extends MidiProtocol,
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends Stream<Events> {
  readonly protocol: Protocol;
  /** @internal */
  protected readonly node: MidiNode;
  readonly #options: MidiOptions;
  #peer?: { id: number; name: string };

  /** @internal */
  constructor(core: Core, direction: Direction, options: MidiOptions<Protocol>) {
    liveSession(core);
    checkNodeOptions(options);
    checkChoice('protocol', options.protocol, ['midi1', 'ump']);
    checkSeconds('latency', options.latency, 1);
    if (options.target !== undefined) checkTarget(options.target);
    const node = new MidiNode(direction, options.driver);
    super(core, node);
    this.node = node;
    this.#options = options;
    this.protocol = options.protocol ?? ('midi1' as Protocol);
  }

  /** When the next cycle begins, in the seconds that the stream has been flowing. */
  get currentTime(): number {
    return this.node.queue.status().nextTime;
  }

  /** @internal */
  protected async describe(rejoining: boolean): Promise<Props> {
    const { name, latency, target } = this.#options;
    if (rejoining && this.#peer) await this.untilRegistered(() => this.#findPeer(this.#peer!.name));
    else if (target !== undefined) await this.#requirePeer(target);
    const defaults = {
      ...this.streamProps('Midi', name),
      // No session manager links MIDI.
      'node.autoconnect': false,
      'node.latency': latency && `${Math.max(1, Math.round(latency * 48_000))}/48000`,
    };
    return configureStreamProps(nodeProps(defaults, this.#options));
  }

  /** @internal */
  protected override async joined(): Promise<void> {
    const isOwn = ({ props }: Global): boolean => props['node.id'] === String(this.id);
    let ownPort: Global | undefined;
    await this.untilRegistered(() => (ownPort = this.#ports().find(isOwn)) !== undefined);
    if (!this.#peer) return;
    const ends = [ownPort!.id, this.#peer.id];
    const [output, input] = this.node.side === 'output' ? ends : ends.toReversed();
    // It goes when either port does.
    const props = { 'link.output.port': output, 'link.input.port': input };
    await this.core.createObject('link-factory', 'Link', props);
  }

  /** @internal */
  protected override async settle(): Promise<void> {
    if (this.#peer) await this.until(() => this.flowing);
  }

  /** @internal */
  protected override awaited(): string {
    return `the link to ${this.#peer?.name} to run`;
  }

  /** @internal */
  protected override explain(): Promise<string> {
    return explainWait(this.core, { id: this.id, side: this.node.side, managed: false });
  }

  #ports(): Global[] {
    return globalsOf(this.core, 'Port');
  }

  #candidates(): { port: Global; node: Global; name: string }[] {
    const direction = this.node.side === 'output' ? 'in' : 'out';
    return this.#ports().flatMap((port) => {
      const node = this.core.registry.globals.get(Number(port.props['node.id']));
      const carriesMidi = /raw (midi|UMP)/.test(port.props['format.dsp'] ?? '');
      if (!node || !carriesMidi || port.props['port.direction'] !== direction) return [];
      return { port, node, name: `${node.props['node.name']}:${port.props['port.name']}` };
    });
  }

  #findPeer(target: string | number): boolean {
    const found = this.#candidates().find(
      ({ port, node, name }) =>
        [port.id, port.props['port.alias'], name].includes(target) || isNamed(node, target),
    );
    if (found) this.#peer = { id: found.port.id, name: found.name };
    return found !== undefined;
  }

  async #requirePeer(target: string | number): Promise<void> {
    await this.core.sync();
    if (this.#findPeer(target)) return;
    throw noSuchTarget(
      'MIDI',
      target,
      this.#candidates().map(({ name }) => name),
    );
  }
}
