import { ProfilerInterface } from '@pipewire-ts/protocol';
import { encodeParam, type Param, type Pod } from '@pipewire-ts/spa-pod';
import type { Context } from '../core/context.js';
import { Global } from '../core/global.js';
import { fractionOf } from '../core/props.js';
import type { Resource } from '../core/resource.js';
import type { Scheduler } from '../graph/scheduler.js';
import type { Node } from './node.js';

const FLUSH_MS = 100;
/** The nodes' turns in one message. A driver can signal as many cycles as it likes. */
const MAX_BLOCKS = 8192;

/** Reports the timing of each cycle, for as long as someone listens. */
export class Profiler extends Global<typeof ProfilerInterface> {
  override readonly removable = false;
  #observed: Node[] = [];
  #samples: { nodes: Node[]; sample: Param<'Profiler'> }[] = [];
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

  #sample(driver: Node): void {
    const own = driver.activation;
    const followers = (this.scheduler.groups.get(driver) ?? []).filter((node) => !node.destroyed);
    if ((this.#blocks += 1 + followers.length) > MAX_BLOCKS) return;
    const [loadFast, loadMedium, loadSlow] = own.cpuLoad;
    const sample: Param<'Profiler'> = {
      info: { counter: this.#count++, loadFast, loadMedium, loadSlow, xruns: own.get('xruns') },
      clock: {
        ...{
          flags: own.get('clockFlags'),
          id: driver.id,
          name: own.clockName,
          nsec: own.getLong('nanoseconds'),
        },
        rate: { num: own.get('rateNum') >>> 0, denom: own.get('rate') >>> 0 },
        ...{
          position: own.getLong('position'),
          duration: own.getLong('duration'),
          delay: own.getLong('delay'),
          rateDiff: own.rateDiff,
        },
        ...{
          nextNsec: own.getLong('nextNanoseconds'),
          transportState: own.get('transportState'),
          cycle: own.get('cycle'),
          xrunDuration: 0n,
        },
      },
      driverBlock: blockOf(driver, own.getLong('previousSignalTime')),
      followerBlock: followers.map((node) => ({
        ...blockOf(node, own.getLong('signalTime')),
        async: node.turn.async,
      })),
    };
    const waiting = this.#samples.push({ nodes: [driver, ...followers], sample });
    if (waiting === 1) setTimeout(() => this.context.guard(() => this.#flush()), FLUSH_MS).unref();
  }

  /** A client gets no cycle in which a node took part that it may not see, and none while it lags. */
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
  { id, props, turn: { record: activation } }: Node,
  previousSignal: bigint,
): NonNullable<Param<'Profiler'>['driverBlock']> {
  const { num = 0, denom = 0 } = fractionOf(props['node.latency']) ?? {};
  return {
    ...{
      id,
      name: Buffer.from(props['node.name'] ?? '').toString('utf8', 0, 256),
      previousSignal,
      signal: activation.getLong('signalTime'),
    },
    ...{
      awake: activation.getLong('awakeTime'),
      finish: activation.getLong('finishTime'),
      status: activation.get('status'),
    },
    latency: { num: num >>> 0, denom: denom >>> 0 },
    xruns: activation.get('xruns'),
  };
}
