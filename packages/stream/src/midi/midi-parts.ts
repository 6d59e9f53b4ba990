import type { Core, Props } from '@pipewire-ts/client';
import { configureStreamProps, liveSession } from '@pipewire-ts/client/internal';
import { MidiNode } from '@pipewire-ts/engine';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import type { Direction } from '@pipewire-ts/spa-pod';
import { FlowSwitch } from '../host/flow-switch.js';
import { LifeCycle } from '../host/life-cycle.js';
import { nodeProps, streamProps } from '../host/node-options.js';
import { checkMidiOptions, type MidiOptions } from './options.js';
import { PortLink } from './port-link.js';

/** Builds the parts that MIDI inputs and outputs have in common, and opens the stream with them. */
export class MidiParts<Protocol extends MidiProtocol> {
  readonly life: LifeCycle<MidiNode>;
  readonly flow: FlowSwitch;
  readonly protocol: Protocol;

  constructor(
    core: Core,
    direction: Direction,
    private readonly options: MidiOptions<Protocol>,
  ) {
    liveSession(core);
    checkMidiOptions(options);
    this.life = new LifeCycle(core, new MidiNode(direction, options.driver));
    this.flow = new FlowSwitch(this.life);
    this.protocol = options.protocol ?? ('midi1' as Protocol);
  }

  /** Enters the graph, and resolves once the stream is ready. A failure closes the stream. */
  open(): Promise<void> {
    const { life, options } = this;
    const port = new PortLink(life, options.target);
    const join = async (): Promise<void> => {
      await life.enter(() => port.findPeer().then(() => this.#props()));
      await port.link();
    };
    return life.open(options, join, port);
  }

  #props(): Promise<Props> {
    const { core, node } = this.life;
    const { name, latency } = this.options;
    const defaults = {
      ...streamProps(core, node.side, 'Midi', name),
      // No session manager links MIDI.
      'node.autoconnect': false,
      'node.latency': latency && `${Math.max(1, Math.round(latency * 48_000))}/48000`,
    };
    return configureStreamProps(nodeProps(defaults, this.options));
  }
}
