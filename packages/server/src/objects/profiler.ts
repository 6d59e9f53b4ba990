import { ProfilerInterface } from '@pipewire-ts/protocol';
import { encodeParam, type Param, type Pod } from '@pipewire-ts/spa-pod';
import type { Context } from '../core/context.js';
import { Global } from '../core/global.js';
import { fractionOf } from '../core/props.js';
import type { Resource } from '../core/resource.js';
import type { ScheduledNode } from '../graph/members.js';
import type { Scheduler } from '../graph/scheduler.js';

const FLUSH_MS = 100;
/** The most turns that one message reports. A driver can signal as many cycles as it likes. */
const MAX_BLOCKS = 8192;

/** Reports the timing of each cycle, for as long as someone listens. */
export class Profiler extends Global<typeof ProfilerInterface> {
  override readonly removable = false;
  #observed: ScheduledNode[] = [];
  #samples: { nodes: ScheduledNode[]; sample: Param<'Profiler'> }[] = [];
  #blocks = 0;
  #count = 0n;

  constructor(
    context: Context,
    private readonly scheduler: Scheduler,
  ) {
    super(context, ProfilerInterface, {});
    scheduler.onPass = () => this.#update();
    this.register();
  }

  #update(): void {
    const drivers = this.resources.size > 0 ? [...this.scheduler.groups.keys()] : [];
    for (const node of this.#observed)
      if (!node.destroyed && !drivers.includes(node)) node.turn.observe(undefined);
    for (const driver of drivers) driver.turn.observe(() => this.#sample(driver));
    this.#observed = drivers;
  }

  protected serve(resource: Resource<typeof ProfilerInterface>): void {
    resource.whenDestroyed(() => this.context.changed());
    this.context.changed();
  }

  #sample(driver: ScheduledNode): void {
    const { record } = driver.activation;
    const followers = (this.scheduler.groups.get(driver) ?? []).filter((node) => !node.destroyed);
    if ((this.#blocks += 1 + followers.length) > MAX_BLOCKS) return;
    const { xruns, previousSignal, signal } = record.turn;
    const sample: Param<'Profiler'> = {
      info: { counter: this.#count++, ...record.load, xruns },
      clock: { ...record.clock, id: driver.id, xrunDuration: 0n },
      driverBlock: blockOf(driver, previousSignal),
      followerBlock: followers.map((node) => ({
        ...blockOf(node, signal),
        async: node.turn.async,
      })),
    };
    const waiting = this.#samples.push({ nodes: [driver, ...followers], sample });
    if (waiting === 1) setTimeout(() => this.context.guard(() => this.#flush()), FLUSH_MS).unref();
  }

  /** A client gets only cycles whose nodes it may all see, and none while it is behind with reading. */
  #flush(): void {
    this.#blocks = 0;
    const samples = this.#samples
      .splice(0)
      .map(({ nodes, sample }) => ({ nodes, pod: encodeParam('Profiler', sample) }));
    for (const resource of this.resources) {
      const visible = samples.filter(({ nodes }) =>
        nodes.every((node) => node.visibleTo(resource.client)),
      );
      if (visible.length > 0 && !resource.client.line.congested)
        resource.send('profile', {
          samples: { type: 'Struct', fields: visible.map(({ pod }): Pod => pod) },
        });
    }
  }
}

function blockOf(
  { id, props, turn }: ScheduledNode,
  previousSignal: bigint,
): NonNullable<Param<'Profiler'>['driverBlock']> {
  const { num = 0, denom = 0 } = fractionOf(props['node.latency']) ?? {};
  const { signal, awake, finish, status, xruns } = turn.entry.record.turn;
  const name = Buffer.from(props['node.name'] ?? '').toString('utf8', 0, 256);
  const latency = { num: num >>> 0, denom: denom >>> 0 };
  return { id, name, previousSignal, signal, awake, finish, status, latency, xruns };
}
