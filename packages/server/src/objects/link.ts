import { writeSync } from 'node:fs';
import { emptyBufferIo } from '@pipewire-ts/native-core/internal';
import { LinkInterface, NO_ID, type Props } from '@pipewire-ts/protocol';
import { IO_TYPES, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { Charge, type Account } from '../core/accounts.js';
import type { Client } from '../core/client.js';
import { Global } from '../core/global.js';
import { Memory } from '../core/memory.js';
import { PERMISSION } from '../core/permissions.js';
import { isTrue } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import { BufferPool } from '../graph/buffer-pool.js';
import type { LinkState, ScheduledLink } from '../graph/members.js';
import { agreeOnBuffers, agreeOnFormat, isOpen } from '../graph/negotiation.js';
import type { Port } from './port.js';

type Kind = typeof LinkInterface;

const STATES = { error: -2, init: 0, negotiating: 1, allocating: 2, paused: 3, active: 4 };
/** Lists of formats below this size are compared at once, not in the scheduler's pass. */
const QUICK_BYTES = 4096;
/** How many links a port has: in all, to one other client, and to all clients that are not trusted. */
const MAX_LINKS = { all: 1024, oneClient: 256, untrusted: 512 };

/** A connection between two ports, from its negotiation to the memory through which they talk. */
export class Link extends Global<Kind> implements ScheduledLink {
  state: LinkState = 'init';
  error?: Refusal;
  /** Whether the ports' owners need not be able to see each other. */
  readonly #privileged: boolean;
  readonly #async: boolean;
  readonly #markedPassive = isTrue(this.props['link.passive']);
  /** Charges for the output's buffers, if the input is in this process and so maps them. */
  readonly #mapped: Charge;
  #io?: Memory;
  #attempt = 0;

  /** @throws A refusal if the ports are linked already, or their owners may not see each other. */
  constructor(
    readonly output: Port,
    readonly input: Port,
    props: Props,
    { creator, account }: { creator?: Client; account: Account },
  ) {
    const ports = [output, input];
    const privileged = ports.some(
      ({ node }) => creator && node.permissionsOf(creator) & PERMISSION.link,
    );
    checkRoom(output, input);
    checkRoom(input, output);
    if (!privileged && !seeEachOther(output, input))
      throw new Refusal('EPERM', "a node's client may not see the other node");
    const ends = {
      'link.output.node': `${output.node.id}`,
      'link.output.port': `${output.id}`,
      'link.input.node': `${input.node.id}`,
      'link.input.port': `${input.id}`,
    };
    const fds = ports.some(({ node }) => node.owner.internal) ? 2 : 1;
    super(output.context, LinkInterface, { ...props, ...ends }, { owner: creator, account, fds });
    this.#privileged = privileged;
    this.#mapped = new Charge(account);
    const takesAsync = ({ params }: Port): boolean =>
      params.decoded('IO').some(({ id }) => id === 'AsyncBuffers');
    this.#async = ports.some(({ node }) => node.turn.async) && ports.every(takesAsync);
    for (const { links } of ports) {
      const taken = new Set(links.values());
      let mixId = 0;
      while (taken.has(mixId)) mixId++;
      links.set(this, mixId);
    }
    this.#describeMix(output, input.id);
    this.#describeMix(input, output.id);
    for (const { relay } of ports) this.context.guard(() => relay.update());
    this.register();
  }

  get prepared(): boolean {
    return this.state === 'paused' || this.state === 'active';
  }

  get enabled(): boolean {
    return this.output.node.active && this.input.node.active;
  }

  get permitted(): boolean {
    return this.#privileged || seeEachOther(this.output, this.input);
  }

  /** A passive link keeps nothing running. A device counts as passive towards a passive port. */
  get passive(): boolean {
    const { output, input } = this;
    if (this.#markedPassive) return true;
    const { passive: outputYields } = output;
    const { passive: inputYields } = input;
    return outputYields
      ? inputYields || input.node.wishes.isDevice
      : inputYields && output.node.wishes.isDevice;
  }

  override get concernsHosting(): boolean {
    return this.output.concernsHosting || this.input.concernsHosting;
  }

  override permissionsOf(client: Client): number {
    const hidden = !this.output.node.visibleTo(client) || !this.input.node.visibleTo(client);
    return hidden && !this.destroyed ? 0 : super.permissionsOf(client);
  }

  /** pw-link learns of a failure only before the answer to its next Sync, as a stock daemon gives it. */
  failIfFormatsDiffer(): void {
    const { output, input } = this;
    const isQuick = ({ params }: Port): boolean =>
      params.sizeOf(PARAM_IDS.EnumFormat) < QUICK_BYTES;
    try {
      if (this.enabled && isQuick(output) && isQuick(input)) agreeOnFormat(output, input);
    } catch (error) {
      this.#fail(Refusal.from(error), this.owner?.currentSeq);
    }
  }

  /** A link's negotiation waits only for the clients of its own two ports. */
  prepare(): void {
    const attempt = ++this.#attempt;
    this.#setState('negotiating');
    this.#negotiate(() => attempt === this.#attempt).catch(
      (error) => attempt === this.#attempt && this.#fail(Refusal.from(error)),
    );
  }

  unprepare(): void {
    this.#release();
    this.#setState('init');
  }

  setActive(active: boolean): void {
    if (this.state !== (active ? 'paused' : 'active')) return;
    if (active && !this.#clearIo()) return;
    for (const port of [this.output, this.input]) {
      const { owner, implementer } = port.node;
      const id = active && this.#async ? IO_TYPES.AsyncBuffers : IO_TYPES.Buffers;
      const area = active
        ? { memId: owner.files.share(this.#io!), size: this.#emptyIo.length }
        : { memId: NO_ID, size: 0 };
      const mixId = port.links.get(this)!;
      if (!port.destroyed)
        implementer.send('portSetIo', { ...port.address, mixId, id, offset: 0, ...area });
      if (!active) owner.files.unshare(this.#io!);
    }
    this.#setState(active ? 'active' : 'paused');
  }

  protected serve(resource: Resource<Kind>): void {
    const { id, output, input, props } = this;
    resource.describe(() => ({
      ...{ id, changeMask: 7, props },
      ...{ outputNodeId: output.node.id, outputPortId: output.id },
      ...{ inputNodeId: input.node.id, inputPortId: input.id },
      ...{ state: STATES[this.state], error: this.error?.message ?? null },
      format: (this.prepared && output.format) || null,
    }));
  }

  protected override dismantle(): void {
    this.unprepare();
    this.#io?.close();
    for (const port of [this.output, this.input]) {
      const mixId = port.links.get(this)!;
      port.links.delete(this);
      port.dropUnusedFormat();
      this.#describeMix(port, NO_ID, mixId);
    }
    for (const { relay } of [this.output, this.input]) relay.update();
  }

  async #negotiate(isCurrent: () => boolean): Promise<void> {
    const { output, input } = this;
    const after = async (...steps: Promise<unknown>[]): Promise<boolean> => (
      await Promise.all(steps),
      isCurrent()
    );
    // A port may change its formats on learning of its peer.
    if (!(await after(...[output, input].map(({ node }) => node.implementer.roundtrip())))) return;
    const sizeOf = ({ params }: Port): number => params.sizeOf(PARAM_IDS.EnumFormat);
    // The client with the longer list of formats pays for comparing them.
    const { pace } = (sizeOf(output) > sizeOf(input) ? output : input).node.owner.line;
    const format = await pace.inTurn(() => {
      if (!isCurrent()) return undefined;
      const agreed = agreeOnFormat(output, input);
      for (const port of [output, input]) if (!port.format) port.setFormat(agreed);
      return agreed;
    });
    if (!format || !(await after(output.formatTaken, input.formatTaken)) || isOpen(format)) return;

    this.#setState('allocating');
    if (!output.pool) {
      const plan = pace.spend(() => agreeOnBuffers(output, input));
      output.pool = new BufferPool(plan, output, this.account);
      output.poolTaken = output.pool.lend(output, NO_ID);
    }
    const { pool } = output;
    if (!(await after(output.poolTaken))) return;
    pool.checkComplete();
    if (input.node.owner.internal && !output.node.owner.internal)
      this.#mapped.set({ memory: pool.mappedBytes });
    if (await after(pool.lend(input, input.links.get(this)!))) this.#setState('paused');
  }

  #release(): void {
    this.#attempt++;
    this.setActive(false);
    this.output.pool?.takeBack(this.input, this.input.links.get(this)!);
    this.#mapped.set({ memory: 0 });
  }

  /** An async link has two areas, which its ends use in alternate cycles. */
  get #emptyIo(): Uint8Array {
    return this.#async ? Buffer.concat([emptyBufferIo(), emptyBufferIo()]) : emptyBufferIo();
  }

  #clearIo(): boolean {
    try {
      const empty = this.#emptyIo;
      this.#io ??= Memory.allocate('link', empty.length);
      writeSync(this.#io.fd, empty, 0, empty.length, 0);
      return true;
    } catch (error) {
      this.#fail(Refusal.from(error));
      return false;
    }
  }

  /** `seq` names the client's request that fails with the link, if there is one. */
  #fail(error: Refusal, seq = 0): void {
    this.#release();
    this.#setState('error', error);
    for (const port of [this.output, this.input]) port.dropUnusedFormat();
    for (const resource of this.resources) resource.client.refuse(resource.id, seq, error);
    this.context.changed(this);
    // As on a stock daemon, a client's link goes, so that its ports can be linked again.
    if (this.owner) queueMicrotask(() => this.destroy());
  }

  #describeMix(port: Port, peerId: number, mixId = port.links.get(this)!): void {
    const { implementer } = port.node;
    if (!port.destroyed && implementer.version >= 4)
      implementer.send('portSetMixInfo', { ...port.address, mixId, peerId, props: {} });
  }

  #setState(state: LinkState, error?: Refusal): void {
    if (state === this.state) return;
    this.state = state;
    this.error = error;
    // A stock daemon reports none of the steps on the way either.
    const isOutcome = state !== 'negotiating' && state !== 'allocating';
    if (isOutcome && !this.destroyed) for (const resource of this.resources) this.serve(resource);
    this.context.changed();
  }
}

function seeEachOther({ node: first }: Port, { node: second }: Port): boolean {
  return first.visibleTo(second.owner) && second.visibleTo(first.owner);
}

/** No client can take all of a port's links, or fill the connection of the port's client with them. */
function checkRoom(port: Port, peer: Port): void {
  const { peers, node } = port;
  const count = (counts: (other: Port) => boolean): number => peers.filter(counts).length;
  if (peers.includes(peer)) throw new Refusal('EEXIST', 'the ports are linked already');
  if (
    peers.length >= MAX_LINKS.all ||
    count(({ account }) => account === peer.account) >= MAX_LINKS.oneClient ||
    (!peer.node.trusted && count(({ node }) => !node.trusted) >= MAX_LINKS.untrusted)
  )
    throw new Refusal(
      'ENOSPC',
      `a port has at most ${MAX_LINKS.all} links, and ${MAX_LINKS.oneClient} to one client`,
    );
  node.owner.line.checkKeepsUp();
}
