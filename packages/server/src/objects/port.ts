import {
  NO_ID,
  PortInterface,
  type ClientNodeInterface,
  type MethodsOf,
  type Props,
} from '@pipewire-ts/protocol';
import type { Direction, Pod } from '@pipewire-ts/spa-pod';
import { DIRECTIONS, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { Client } from '../core/client.js';
import { Global } from '../core/global.js';
import { areNews, checkProps, filterProps, isTrue, mergeProps } from '../core/props.js';
import type { Resource } from '../core/resource.js';
import type { BufferPool } from '../graph/buffer-pool.js';
import type { NegotiatingPort } from '../graph/members.js';
import { isFixedKind, plainFormOf } from '../graph/negotiation.js';
import { Relay } from '../graph/relay.js';
import type { Link } from './link.js';
import type { Node } from './node.js';
import { ParamStore } from './param-store.js';
import { usualNames } from './port-names.js';

type Kind = typeof PortInterface;

const UPDATE = { params: 1, info: 2 };
const IMPLEMENTER_CHANGE = { flags: 1, props: 4, params: 8 };
const FLAG = { allocates: 1 << 2, physical: 1 << 6, terminal: 1 << 7 };
/** The version of client-node from which a running client can give up an output's buffers. */
const RELEASES_WHILE_RUNNING = 5;
const OWNED_KEYS = /^(object\.(id|serial)|node\.id|port\.(id|direction))$/;
const ADAPTERS_NAME = /^(playback|capture|monitor|input|output)_/;

const areSame = (a: readonly Uint8Array[], b: readonly Uint8Array[]): boolean =>
  a.length === b.length && a.every((bytes, i) => Buffer.compare(bytes, b[i]) === 0);

/** One end of any number of links, which share its format and, if it is an output, its buffers. */
export class Port extends Global<Kind> implements NegotiatingPort {
  override readonly removable = false;
  readonly params: ParamStore = new ParamStore(this);
  readonly relay: Relay = new Relay(this);
  /** The port's links, each with its mix id, by which the port's client knows the link. */
  readonly links = new Map<Link, number>();
  readonly address: { direction: number; portId: number };
  format?: Pod;
  pool?: BufferPool;
  /** These settle once the port's client has taken or refused `format` and `pool`. */
  formatTaken = Promise.resolve();
  poolTaken = Promise.resolve();
  #flags = 0;
  #markedPassive?: boolean;

  constructor(
    readonly node: Node,
    readonly direction: Direction,
    portId: number,
  ) {
    const props = {
      'node.id': `${node.id}`,
      'port.id': `${portId}`,
      'port.direction': direction === 'input' ? 'in' : 'out',
    };
    super(node.context, PortInterface, props, { owner: node.owner, account: node.account });
    this.address = { direction: DIRECTIONS[direction], portId };
  }

  get allocates(): boolean {
    return (this.#flags & FLAG.allocates) !== 0;
  }

  /** Whether a link to the port is no reason for the port's node to run. */
  get passive(): boolean {
    return this.#markedPassive ?? this.node.wishes.passive[this.direction];
  }

  get peers(): Port[] {
    return [...this.links.keys()].map((link) => (link.output === this ? link.input : link.output));
  }

  /** Of the server's own nodes, only streams look for their ports and links in the registry. */
  override get concernsHosting(): boolean {
    return this.node.owner.internal && !this.node.wishes.isDevice;
  }

  /** Hiding a node hides its ports. */
  override permissionsOf(client: Client): number {
    return this.node.visibleTo(client) ? super.permissionsOf(client) : 0;
  }

  update({ changeMask, params, info }: MethodsOf<typeof ClientNodeInterface>['portUpdate']): void {
    const offered = this.params.encoded(PARAM_IDS.EnumFormat);
    if (changeMask & UPDATE.params) this.params.replaceAll(params);
    if (!(changeMask & UPDATE.info) || !info) return;
    if (info.changeMask & IMPLEMENTER_CHANGE.flags) this.#flags = info.flags;
    const hasProps = info.changeMask & IMPLEMENTER_CHANGE.props && areNews(this.props, info.props);
    if (hasProps || !this.registered) this.#takeProps(hasProps ? info.props : {});
    const changed =
      info.changeMask & IMPLEMENTER_CHANGE.params ? this.params.changedIn(info.params) : [];
    if (changed.length > 0) this.params.infos = info.params;
    if (hasProps || changed.length > 0)
      for (const resource of this.resources) this.#describeTo(resource);
    this.params.publish(changed);
    this.relay.paramsChanged(changed);

    if (!changed.includes(PARAM_IDS.EnumFormat)) return;
    // The same formats, announced again in the middle of a negotiation, are no reason to start over.
    const settled = [...this.links.keys()].every((link) => link.prepared);
    if (settled || !areSame(offered, this.params.encoded(PARAM_IDS.EnumFormat)))
      this.#renegotiate();
  }

  /** Gives the port the format on which its first link has agreed. */
  setFormat(format: Pod): void {
    this.format = format;
    const request = { ...this.address, id: PARAM_IDS.Format, flags: 0, param: format };
    this.formatTaken = this.node.implementer.request('portSetParam', request);
  }

  setParam(id: number, param: Pod | null): void {
    if (!this.destroyed)
      this.node.implementer.send('portSetParam', { ...this.address, id, flags: 0, param });
  }

  /** Drops the port's format and buffers, so that its links negotiate anew. */
  reset(): void {
    for (const link of this.links.keys()) link.unprepare();
    this.#dropFormat();
  }

  /** The format of a link that has failed or gone must not bind the port's next link. */
  dropUnusedFormat(): void {
    for (const { state } of this.links.keys()) if (state !== 'error') return;
    this.#freeFormat();
  }

  protected serve(resource: Resource<Kind>): void {
    resource.methods = this.params.methodsFor(resource);
    this.#describeTo(resource);
  }

  protected override dismantle(): void {
    for (const link of this.links.keys()) link.destroy();
    this.reset();
  }

  /** Up to 0.3.71, libpipewire crashes if it loses an output's buffers in the middle of a cycle. */
  get #needsItsBuffers(): boolean {
    const { implementer, turn } = this.node;
    const isOld = implementer.version < RELEASES_WHILE_RUNNING;
    return isOld && this.pool !== undefined && turn.phase !== 'stopped' && !this.destroyed;
  }

  /** Leaves the next link a free choice. Audio and MIDI can keep their buffers, so that the node plays on. */
  #freeFormat(): void {
    const plain = this.#needsItsBuffers && this.pool!.reusable && plainFormOf(this.format!);
    if (plain) this.format = plain;
    else this.#dropFormat();
  }

  #dropFormat(): void {
    if (this.#needsItsBuffers) this.node.turn.stop();
    // The format goes first, as only that makes libpipewire take the port out of its cycle.
    if (this.format) this.setParam(PARAM_IDS.Format, null);
    this.format = undefined;
    this.pool?.takeBack(this, NO_ID);
    this.pool?.close();
    this.pool = undefined;
    this.context.changed();
  }

  /** A peer's other links start over too, but only if they might all get a better format. */
  #renegotiate(): void {
    const mayDisturb = this.node.trusted && !(this.format && isFixedKind(this.format));
    const { peers } = this;
    this.reset();
    for (const peer of peers) {
      if (!mayDisturb && peer.links.size !== 1) continue;
      for (const link of peer.links.keys()) link.unprepare();
      peer.#freeFormat();
    }
  }

  #takeProps(given: Props): void {
    // The server's own adapters are named as a stock daemon's, by their node's properties.
    const unnamed = this.node.owner.internal && 'audio.channel' in given;
    const changes = filterProps(
      given,
      (key, value) => !(unnamed && key === 'port.name' && ADAPTERS_NAME.test(value)),
    );
    const props = mergeProps(this.props, changes, OWNED_KEYS);
    this.props = checkProps({
      ...usualNames(this.node.props, props),
      ...(this.#flags & FLAG.physical && { 'port.physical': 'true' }),
      ...(this.#flags & FLAG.terminal && { 'port.terminal': 'true' }),
      ...props,
    });
    if ('port.passive' in props) this.#markedPassive = isTrue(props['port.passive']);
  }

  #describeTo(resource: Resource<Kind>): void {
    const { id, address } = this;
    this.params.describeTo(resource, (params) => {
      const { props } = this;
      resource.send('info', { id, direction: address.direction, changeMask: 3, props, params });
    });
  }
}
