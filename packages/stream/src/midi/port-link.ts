import type { Global } from '@pipewire-ts/client';
import type { MidiNode } from '@pipewire-ts/engine';
import type { LifeCycle, Readiness } from '../host/life-cycle.js';
import { explainWait } from '../routing/diagnosis.js';
import { globalsOf, isNamed, noSuchTarget } from '../routing/target.js';

/**
 * Links a MIDI stream's port to its target, as no session manager links MIDI. For each daemon, call
 * `findPeer` before the node enters the graph and `link` afterwards.
 */
export class PortLink implements Readiness {
  #peer?: { id: number; name: string };

  constructor(
    private readonly life: LifeCycle<MidiNode>,
    private readonly target: string | number | undefined,
  ) {}

  /** At opening, the target has to be there. A new daemon gets time to show a port of the same name. */
  async findPeer(): Promise<void> {
    const { life, target } = this;
    if (life.opened && this.#peer) await life.untilRegistered(() => this.#lookUp(this.#peer!.name));
    else if (target !== undefined) await this.#requirePeer(target);
  }

  /** Waits for the stream's own port to appear, and links it to the peer if there is one. */
  async link(): Promise<void> {
    const { life } = this;
    const isOwn = ({ props }: Global): boolean => props['node.id'] === String(life.id);
    let ownPort: Global | undefined;
    await life.untilRegistered(() => (ownPort = this.#ports().find(isOwn)) !== undefined);
    if (!this.#peer) return;
    const ends = [ownPort!.id, this.#peer.id];
    const [output, input] = life.node.side === 'output' ? ends : ends.toReversed();
    // The daemon removes the link when either port goes.
    const props = { 'link.output.port': output, 'link.input.port': input };
    await life.core.createObject('link-factory', 'Link', props);
  }

  async wait(): Promise<void> {
    if (this.#peer) await this.life.until(() => this.life.node.flowing);
  }

  awaited(): string {
    return this.#peer ? `the link to ${this.#peer.name} to run` : 'the node to be set up';
  }

  explain(): Promise<string> {
    const { core, id, node } = this.life;
    return explainWait(core, { id, side: node.side, managed: false });
  }

  #ports(): Global[] {
    return globalsOf(this.life.core, 'Port');
  }

  #candidates(): { port: Global; node: Global; name: string }[] {
    const direction = this.life.node.side === 'output' ? 'in' : 'out';
    return this.#ports().flatMap((port) => {
      const node = this.life.core.registry.globals.get(Number(port.props['node.id']));
      const carriesMidi = /raw (midi|UMP)/.test(port.props['format.dsp'] ?? '');
      if (!node || !carriesMidi || port.props['port.direction'] !== direction) return [];
      return { port, node, name: `${node.props['node.name']}:${port.props['port.name']}` };
    });
  }

  /** Takes the first port that fits as the peer, and returns whether there is one. */
  #lookUp(target: string | number): boolean {
    const found = this.#candidates().find(
      ({ port, node, name }) =>
        [port.id, port.props['port.alias'], name].includes(target) || isNamed(node, target),
    );
    if (found) this.#peer = { id: found.port.id, name: found.name };
    return found !== undefined;
  }

  async #requirePeer(target: string | number): Promise<void> {
    await this.life.core.sync();
    if (this.#lookUp(target)) return;
    const names = this.#candidates().map(({ name }) => name);
    throw noSuchTarget('MIDI', target, names);
  }
}
