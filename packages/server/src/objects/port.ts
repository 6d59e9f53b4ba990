import {
  NO_ID,
  PortInterface,
  type ClientNodeInterface,
  type MethodsOf,
} from '@pipewire-ts/protocol';
import { encodePod, type Direction, type Pod } from '@pipewire-ts/spa-pod';
import { DIRECTIONS, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { Client } from '../core/client.js';
import { Global } from '../core/global.js';
import { isTrue, mergeProps } from '../core/props.js';
import type { Resource } from '../core/resource.js';
import type { BufferPool } from '../graph/buffer-pool.js';
import { relayedParams } from '../graph/relayed-params.js';
import type { Link } from './link.js';
import type { Node } from './node.js';
import { ParamStore } from './param-store.js';

type Kind = typeof PortInterface;

const UPDATE = { params: 1, info: 2 };
const IMPLEMENTER_CHANGE = { flags: 1, props: 4, params: 8 };
const FLAG = { allocates: 1 << 2, physical: 1 << 6, terminal: 1 << 7 };
const OWNED_KEYS = /^(object\.(id|serial)|node\.id|port\.(id|direction))$/;

const fingerprint = (pods: readonly (Pod | null)[]): string =>
  pods.map((pod) => pod && Buffer.from(encodePod(pod)).toString('latin1')).join();

/** One end of any number of links, which share its format and, if it is an output, its buffers. */
export class Port extends Global<Kind> {
  override readonly removable = false;
  readonly params = new ParamStore();
  readonly links = new Set<Link>();
  /** How its client names it. */
  readonly address: { direction: number; portId: number };
  format?: Pod;
  pool?: BufferPool;
  /** Links that share a port negotiate one after the other. */
  negotiations: Promise<unknown> = Promise.resolve();
  #flags = 0;
  readonly #relayed = new Map<number, string>();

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
    super(node.context, PortInterface, props, node.owner);
    this.address = { direction: DIRECTIONS[direction], portId };
  }

  get allocates(): boolean {
    return (this.#flags & FLAG.allocates) !== 0;
  }

  /** Whether a link to it is no reason for its node to run. */
  get passive(): boolean {
    const modes = (this.node.props['node.passive'] ?? '').split(',');
    const own = this.props['port.passive'];
    return own === undefined
      ? modes.some((mode) => isTrue(mode) || mode === this.props['port.direction'])
      : isTrue(own);
  }

  get peers(): Port[] {
    return [...this.links].map((link) => (link.output === this ? link.input : link.output));
  }

  /** Hiding a node hides its ports. */
  override permissionsOf(client: Client): number {
    return this.node.visibleTo(client) ? super.permissionsOf(client) : 0;
  }

  update({ changeMask, params, info }: MethodsOf<typeof ClientNodeInterface>['portUpdate']): void {
    const offered = fingerprint(this.params.get(PARAM_IDS.EnumFormat));
    if (changeMask & UPDATE.params) this.params.replace(params);
    if (!(changeMask & UPDATE.info) || !info) return;
    if (info.changeMask & IMPLEMENTER_CHANGE.flags) this.#flags = info.flags;
    const hasProps = info.changeMask & IMPLEMENTER_CHANGE.props;
    if (hasProps || !this.registered) this.#takeProps(hasProps ? info.props : {});
    const changed =
      info.changeMask & IMPLEMENTER_CHANGE.params ? this.params.changedIn(info.params) : [];
    if (changed.length > 0) this.params.infos = info.params;
    if (hasProps || changed.length > 0)
      for (const resource of this.resources) this.#sendInfo(resource);
    this.params.publish(changed);

    // The same formats, announced again in the middle of a negotiation, are no reason to start over.
    const settled = [...this.links].every((link) => link.prepared);
    if (
      changed.includes(PARAM_IDS.EnumFormat) &&
      (settled || offered !== fingerprint(this.params.get(PARAM_IDS.EnumFormat)))
    )
      for (const port of [this, ...this.peers]) port.reset();
    if ([PARAM_IDS.Latency, PARAM_IDS.Tag, PARAM_IDS.Capability].some((id) => changed.includes(id)))
      for (const peer of this.peers) peer.relay();
  }

  setParam(id: number, param: Pod | null): void {
    if (!this.destroyed)
      this.node.implementer.send('portSetParam', { ...this.address, id, flags: 0, param });
  }

  /** Tells it what has changed of its peers' latency, tags and capabilities. */
  relay(): void {
    for (const [id, param] of relayedParams(this)) {
      if (!this.params.isWritable(id) || (this.#relayed.get(id) ?? '') === fingerprint([param]))
        continue;
      this.#relayed.set(id, fingerprint([param]));
      this.setParam(id, param);
    }
  }

  /** Drops its format and buffers, so that its links negotiate anew. */
  reset(): void {
    for (const link of this.links) link.unprepare();
    this.pool?.lend(this, NO_ID, false);
    this.pool?.close();
    this.pool = undefined;
    if (this.format) this.setParam(PARAM_IDS.Format, null);
    this.format = undefined;
    this.context.changed();
  }

  protected serve(resource: Resource<Kind>): void {
    resource.methods = this.params.methodsFor(resource);
    this.#sendInfo(resource);
  }

  protected override dismantle(): void {
    for (const link of this.links) link.destroy();
    this.reset();
  }

  #takeProps(changes: Record<string, string>): void {
    const { node, address, direction } = this;
    const props = mergeProps(this.props, changes, OWNED_KEYS);
    const [input, output] = /Sink|Source|Duplex/.test(node.mediaClass)
      ? ['playback', 'capture']
      : ['input', 'output'];
    const prefix =
      direction === 'input' ? input : isTrue(props['port.monitor']) ? 'monitor' : output;
    const name = props['port.name'] ?? `${prefix}_${props['audio.channel'] ?? address.portId + 1}`;
    const nodeName = node.props['node.name'] ?? 'node';
    this.props = {
      'port.name': name,
      'port.alias': `${node.props['node.nick'] ?? node.props['node.description'] ?? nodeName}:${name}`,
      'object.path': `${node.props['object.path'] ?? nodeName}:${prefix}_${address.portId}`,
      ...(this.#flags & FLAG.physical && { 'port.physical': 'true' }),
      ...(this.#flags & FLAG.terminal && { 'port.terminal': 'true' }),
      ...props,
    };
  }

  #sendInfo(resource: Resource<Kind>): void {
    resource.send('info', {
      id: this.id,
      direction: this.address.direction,
      changeMask: 3,
      props: this.props,
      params: this.params.infos,
    });
  }
}
