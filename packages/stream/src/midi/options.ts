import type { MidiProtocol } from '@pipewire-ts/spa-node';
import {
  checkChoice,
  checkNodeOptions,
  checkSeconds,
  type NodeOptions,
} from '../host/node-options.js';
import { checkTarget } from '../routing/target.js';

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
   * The port to link to: `'NODE:PORT'` as pw-link shows it, the port's alias or its global id. A
   * node's name, serial or id means the node's first MIDI port. Without a target, linking is left
   * to you or others.
   */
  target?: string | number;
  /** The cycle length to ask the graph for, in seconds, at most 1. By default the graph decides. */
  latency?: number;
}

export function checkMidiOptions(options: MidiOptions): void {
  checkNodeOptions(options);
  checkChoice('protocol', options.protocol, ['midi1', 'ump']);
  checkSeconds('latency', options.latency, 1);
  if (options.target !== undefined) checkTarget(options.target);
}
