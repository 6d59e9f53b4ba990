import { connect, type Core } from '@pipewire-ts/client';
import { createSocketPair } from '@pipewire-ts/native-core/internal';
import type { Props } from '@pipewire-ts/protocol';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import {
  exportDevice,
  exportMonitor,
  exportNode,
  openTimerDriver,
  openVirtualSink,
} from '@pipewire-ts/stream';
import { resolvePlugin } from '@pipewire-ts/spa-node';
import type { Context } from './core/context.js';
import { wordsOf } from './core/props.js';
import { Refusal } from './core/refusal.js';

/** Something that runs in the server's process. */
export interface Hosted {
  readonly id?: number;
  close(): Promise<void>;
  on(event: 'error', listener: (error: Error) => void): unknown;
}

/** Runs the server's own nodes and devices as a client of it, so that they take the same path as any other. */
export class Hosting {
  private constructor(
    private readonly context: Context,
    readonly core: Core,
    private readonly libraries: Props,
  ) {}

  /** `admit` takes over the server's end of the connection. */
  static async start(
    context: Context,
    libraries: Props,
    admit: (fd: number) => void,
  ): Promise<Hosting> {
    const [ours, theirs] = createSocketPair();
    admit(theirs);
    return new Hosting(
      context,
      await connect({ fd: ours, props: { 'application.name': context.props['core.name'] } }),
      libraries,
    );
  }

  /** A node by its `factory.name`: one of the two built in, or an installed plugin. */
  async node(props: Props): Promise<Hosted> {
    const { core } = this;
    const factory = props['factory.name'];
    const name = props['node.name'] ?? factory;
    if (factory === 'support.node.driver')
      return this.watch(await openTimerDriver(core, { name, props }));
    if (factory !== 'support.null-audio-sink')
      return this.watch(await exportNode(core, this.#plugin(factory), { args: props, props }));
    const positions = wordsOf(props['audio.position']) as ChannelPosition[];
    // Nothing reads it. Its monitor passes audio on within the cycle.
    const sink = await openVirtualSink(core, {
      ...{
        name,
        format: 'F32',
        rate: Number(props['audio.rate'] ?? this.context.props['default.clock.rate']),
        bufferDuration: 0.01,
      },
      channels: positions.length || Number(props['audio.channels'] ?? 2),
      positions: positions.length > 0 ? positions : undefined,
      driver: 'timer',
      props: { 'priority.driver': 0, 'node.virtual': '', 'node.rate': '', ...props },
    });
    return this.watch(sink);
  }

  /** A device or a monitor, by its `factory.name`. */
  async device(props: Props): Promise<Hosted> {
    const plugin = this.#plugin(props['factory.name']);
    const module = (await import(plugin.href)) as { default?: { type?: string } };
    const start = module.default?.type === 'monitor' ? exportMonitor : exportDevice;
    return this.watch(await start(this.core, plugin, { args: props, props }));
  }

  watch<Thing extends Hosted>(thing: Thing): Thing {
    thing.on('error', (error) => this.context.warn(error.message));
    return thing;
  }

  /** A client can name a factory, but never a file: that would run its code in this process. */
  #plugin(factory: string | undefined): URL {
    if (!factory || !/^[\w.-]+$/.test(factory) || /\.[cm]?[jt]s$/.test(factory))
      throw new Refusal('EINVAL', `factory.name must be a factory's name, but is ${factory}`);
    const library = Object.entries(this.libraries).find(
      ([pattern, module]) => /\.[cm]?js$/.test(module) && new RegExp(pattern).test(factory),
    );
    return resolvePlugin(library?.[1] ?? factory);
  }
}
