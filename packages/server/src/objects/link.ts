import { writeSync } from 'node:fs';
import { LinkInterface, NO_ID, type Props } from '@pipewire-ts/protocol';
import { IO_TYPES, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { Client } from '../core/client.js';
import { Global } from '../core/global.js';
import { Memory } from '../core/memory.js';
import { PERMISSION } from '../core/permissions.js';
import { isTrue } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import { BufferPool } from '../graph/buffer-pool.js';
import { agreeOnBuffers, agreeOnFormat, isOpen } from '../graph/negotiation.js';
import { paramsOf } from '../graph/relayed-params.js';
import type { Port } from './port.js';

type Kind = typeof LinkInterface;

const STATES = { error: -2, init: 0, negotiating: 1, allocating: 2, paused: 3, active: 4 };
/** Two pairs of a status and no buffer. */
const EMPTY_IO = Int32Array.of(0, -1, 0, -1);
const MAX_LINKS_PER_PORT = 256;

/** A connection between two ports, from its negotiation to the memory through which they talk. */
export class Link extends Global<Kind> {
  state: keyof typeof STATES = 'init';
  /** Whether the ports' owners need not be able to see each other. */
  readonly #privileged: boolean;
  readonly #mixes: { port: Port; mixId: number }[];
  readonly #async: boolean;
  #io?: Memory;
  #error?: string;
  #attempt = 0;

  /** @throws A refusal if the ports are linked already, or their owners may not see each other. */
  constructor(
    readonly output: Port,
    readonly input: Port,
    props: Props,
    creator?: Client,
  ) {
    const ports = [output, input];
    const privileged = ports.some(
      ({ node }) => creator && node.permissionsOf(creator) & PERMISSION.link,
    );
    if (output.peers.includes(input)) throw new Refusal('EEXIST', 'the ports are linked already');
    if (ports.some(({ links }) => links.size >= MAX_LINKS_PER_PORT))
      throw new Refusal('ENOSPC', `a port has at most ${MAX_LINKS_PER_PORT} links`);
    if (!privileged && !seeEachOther(output, input))
      throw new Refusal('EPERM', "a node's client may not see the other node");
    const ends = {
      'link.output.node': output.node,
      'link.output.port': output,
      'link.input.node': input.node,
      'link.input.port': input,
    };
    super(
      output.context,
      LinkInterface,
      {
        ...props,
        ...Object.fromEntries(Object.entries(ends).map(([key, { id }]) => [key, `${id}`])),
      },
      creator,
    );
    this.#privileged = privileged;
    const takesAsync = ({ params }: Port): boolean =>
      paramsOf(params, 'IO').some(({ id }) => id === 'AsyncBuffers');
    this.#async = ports.some(({ node }) => node.turn.async) && ports.every(takesAsync);
    this.#mixes = ports.map((port) => {
      const taken = [...port.links].map(
        (link) => link.#mixes.find((mix) => mix.port === port)!.mixId,
      );
      return { port, mixId: [...taken.keys(), taken.length].find((id) => !taken.includes(id))! };
    });
    for (const port of ports) port.links.add(this);
    this.#mixes.forEach((mix, i) => this.#describeMix(mix, ports[1 - i].id));
    for (const port of ports) port.relay();
    this.register();
  }

  get prepared(): boolean {
    return this.state === 'paused' || this.state === 'active';
  }

  /** Whether both nodes let it negotiate and run. */
  get enabled(): boolean {
    return this.output.node.active && this.input.node.active;
  }

  /** Whether it is still allowed, after permissions have changed. */
  get permitted(): boolean {
    return this.#privileged || seeEachOther(this.output, this.input);
  }

  /** A passive link keeps nothing running. A device counts as passive towards a passive port. */
  get passive(): boolean {
    const ports = [this.output, this.input];
    const yields = ({ passive, node }: Port): boolean =>
      passive || /Sink|Source|Duplex/.test(node.mediaClass);
    return (
      isTrue(this.props['link.passive']) ||
      (ports.some((port) => port.passive) && ports.every(yields))
    );
  }

  override permissionsOf(client: Client): number {
    const hidden = [this.output, this.input].some(({ node }) => !node.visibleTo(client));
    return hidden && !this.destroyed ? 0 : super.permissionsOf(client);
  }

  /** Starts to agree on a format and buffers. */
  prepare(): void {
    const { output, input } = this;
    const attempt = ++this.#attempt;
    this.#setState('negotiating');
    const negotiation = Promise.all([output.negotiations, input.negotiations])
      .then(() => this.#negotiate(() => attempt === this.#attempt))
      .catch((error) => attempt === this.#attempt && this.#fail(Refusal.from(error)));
    output.negotiations = input.negotiations = negotiation;
  }

  unprepare(): void {
    this.#attempt++;
    this.setActive(false);
    this.output.pool?.lend(this.input, this.#mixes[1].mixId, false);
    this.#setState('init');
  }

  /** Gives both ends the memory through which they hand buffers over, or takes it back. */
  setActive(active: boolean): void {
    if (this.state !== (active ? 'paused' : 'active')) return;
    const io = (this.#io ??= Memory.allocate('link', EMPTY_IO.byteLength));
    if (active) writeSync(io.fd, EMPTY_IO, 0, EMPTY_IO.byteLength, 0);
    for (const { port, mixId } of this.#mixes) {
      const { owner, implementer } = port.node;
      const id = active && this.#async ? IO_TYPES.AsyncBuffers : IO_TYPES.Buffers;
      const area = active
        ? { memId: owner.share(io), size: this.#async ? 16 : 8 }
        : { memId: NO_ID, size: 0 };
      if (!port.destroyed)
        implementer.send('portSetIo', { ...port.address, mixId, id, offset: 0, ...area });
      if (!active) owner.unshare(io);
    }
    this.#setState(active ? 'active' : 'paused');
  }

  protected serve(resource: Resource<Kind>): void {
    const { output, input } = this;
    resource.send('info', {
      ...{
        id: this.id,
        outputNodeId: output.node.id,
        outputPortId: output.id,
        inputNodeId: input.node.id,
        inputPortId: input.id,
      },
      ...{
        changeMask: 7,
        state: STATES[this.state],
        error: this.#error ?? null,
        props: this.props,
      },
      format: (this.prepared && output.format) || null,
    });
  }

  protected override dismantle(): void {
    this.unprepare();
    this.#io?.close();
    for (const mix of this.#mixes) {
      mix.port.links.delete(this);
      if (mix.port.links.size === 0) mix.port.reset();
      this.#describeMix(mix, NO_ID);
      mix.port.relay();
    }
  }

  async #negotiate(isCurrent: () => boolean): Promise<void> {
    const { output, input } = this;
    const confirmed = async (...ports: Port[]): Promise<boolean> => {
      await Promise.all(ports.map(({ node }) => node.confirmed()));
      return isCurrent();
    };
    // A port may change its formats on learning of its peer.
    if (!isCurrent() || !(await confirmed(output, input))) return;
    const format = agreeOnFormat(output, input);
    for (const port of [output, input].filter((port) => !port.format))
      port.setParam(PARAM_IDS.Format, (port.format = format));
    if (!(await confirmed(output, input)) || isOpen(format)) return;

    this.#setState('allocating');
    if (!output.pool) {
      const maxBuffers = Math.min(Number(this.context.props['link.max-buffers']) || 64, 64);
      output.pool = new BufferPool(agreeOnBuffers(output, input, maxBuffers), output);
      output.pool.lend(output, NO_ID, true);
      if (!(await confirmed(output))) return;
    }
    if (!output.pool.complete)
      throw new Refusal('ENOMEM', 'error use output buffers: the port has allocated none');
    output.pool.lend(input, this.#mixes[1].mixId, true);
    if (await confirmed(input)) this.#setState('paused');
  }

  #fail(error: Refusal): void {
    // What it has set must not bind the next link.
    for (const { port } of this.#mixes) if (port.links.size === 1) port.reset();
    this.#setState('error', error.message);
    for (const resource of this.resources) resource.client.refuse(resource.id, 0, error);
  }

  #describeMix({ port, mixId }: { port: Port; mixId: number }, peerId: number): void {
    const { implementer } = port.node;
    if (!port.destroyed && implementer.version >= 4)
      implementer.send('portSetMixInfo', { ...port.address, mixId, peerId, props: {} });
  }

  #setState(state: Link['state'], error?: string): void {
    if (state === this.state) return;
    this.state = state;
    this.#error = error;
    if (!this.destroyed) for (const resource of this.resources) this.serve(resource);
    this.context.changed();
  }
}

function seeEachOther({ node: first }: Port, { node: second }: Port): boolean {
  return first.visibleTo(second.owner) && second.visibleTo(first.owner);
}
