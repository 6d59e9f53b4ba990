import { connect, type Core, type WaitOptions } from '@pipewire-ts/client';
import { createSocketPair } from '@pipewire-ts/native-core/internal';
import type { Props } from '@pipewire-ts/protocol';
import { resolvePlugin, type PluginArgs } from '@pipewire-ts/spa-node';
import { PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
import {
  exportDevice,
  exportMonitor,
  exportNode,
  openTimerDriver,
  openVirtualSink,
  type LoadModuleOptions,
} from '@pipewire-ts/stream';
import type { Context } from '../core/context.js';
import { wordsOf } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import { Keeper } from './keeper.js';
import { pluginFor } from './plugin-args.js';

/** The factories that need no plugin, and so no worker. */
export const [NULL_SINK, TIMER] = ['support.null-audio-sink', 'support.node.driver'];
const START_SECONDS = 30;

/** Calls `loadModule` for one entry of the configuration. */
export type ModuleLoader = (core: Core, options: LoadModuleOptions) => Promise<Hosted>;

/** Something that runs in the server's process. */
export interface Hosted {
  readonly id?: number;
  close(): Promise<void>;
  on(event: 'error', listener: (error: Error) => void): unknown;
  on(event: 'close', listener: () => void): unknown;
}

/** Runs the server's own nodes and devices as a client of it, so that they take the same path as any other. */
export class Hosting {
  readonly #keepers = new Set<Keeper>();
  /**
   * Modules have a second connection. A module can ask a factory for a node, and no Sync on its
   * connection is answered until the node is there. Making the node takes a Sync on `core`.
   */
  #modulesCore?: Promise<Core>;

  private constructor(
    private readonly context: Context,
    readonly core: Core,
    private readonly libraries: Props,
    private readonly connectAgain: () => Promise<Core>,
  ) {}

  /** `admit` takes over the server's end of a connection. */
  static async start(
    context: Context,
    libraries: Props,
    admit: (fd: number) => void,
  ): Promise<Hosting> {
    const open = (): Promise<Core> => {
      const [fd, theirs] = createSocketPair();
      admit(theirs);
      const props = { 'application.name': context.props['core.name'] };
      return connect({ fd, props, timeout: Infinity });
    };
    return new Hosting(context, await open(), libraries, open);
  }

  /** A node by its `factory.name`: one of the two built in, or an installed plugin. */
  node(props: Props, worker?: string): Promise<Hosted> {
    const { core } = this;
    const factory = props['factory.name'];
    const name = props['node.name'] ?? factory;
    return this.#open(name, (limits) => {
      if (factory === TIMER) return openTimerDriver(core, { name, props, ...limits });
      if (factory !== NULL_SINK) {
        const { url, args } = this.#plugin(props);
        return exportNode(core, url, { args, props, worker, ...limits });
      }
      const positions = wordsOf(props['audio.position']) as ChannelPosition[];
      // Nothing reads it. Its monitor passes audio on within the cycle.
      return openVirtualSink(core, {
        ...{ name, format: 'F32', bufferDuration: 0.01, driver: 'timer', ...limits },
        rate: Number(props['audio.rate']) || Number(this.context.props['default.clock.rate']),
        channels: positions.length || Number(props['audio.channels'] ?? 2),
        positions: positions.length > 0 ? positions : undefined,
        props: {
          'node.autoconnect': false,
          'priority.driver': 0,
          'node.virtual': '',
          'node.rate': '',
          ...props,
        },
      });
    });
  }

  /** A device by its `factory.name`, or a monitor if that is allowed. */
  device(props: Props, { monitors = true } = {}): Promise<Hosted> {
    return this.#open(props['factory.name'], async (limits) => {
      const { url, args } = this.#plugin(props);
      const module = (await import(url.href)) as { default?: { type?: string } };
      const isMonitor = module.default?.type === 'monitor';
      if (isMonitor && !monitors)
        throw new Refusal('EINVAL', `${props['factory.name']} makes no object`);
      return (isMonitor ? exportMonitor : exportDevice)(this.core, url, { args, props, ...limits });
    });
  }

  /** A module of the configuration. As on a stock daemon, an unknown argument does not stop it. */
  module(name: string, load: ModuleLoader): Promise<Hosted> {
    const onUnknownArg = ({ message }: Error): void => this.context.warn(message);
    return this.#open(name, async (limits) =>
      load(await (this.#modulesCore ??= this.connectAgain()), { ...limits, onUnknownArg }),
    );
  }

  /** Keeps what `start` makes running, until the result or the server is closed. */
  keep(start: () => Promise<Hosted>, essential?: boolean): Keeper {
    const keeper = new Keeper(start, this.context.warn, essential);
    for (const old of this.#keepers) if (old.closed) this.#keepers.delete(old);
    this.#keepers.add(keeper);
    return keeper;
  }

  watch<Thing extends Hosted>(thing: Thing): Thing {
    thing.on('error', (error) => this.context.warn(error.message));
    return thing;
  }

  async close(): Promise<void> {
    await Promise.all([
      ...[...this.#keepers].map((keeper) => keeper.close()),
      this.core.close(),
      // A failure to connect has been reported as that of the first module.
      this.#modulesCore?.then(
        (core) => core.close(),
        () => {},
      ),
    ]);
  }

  /** The deadline counts ticks of a timer, so that a thread that was blocked only delays. */
  async #open(name: string, open: (limits: WaitOptions) => Promise<Hosted>): Promise<Hosted> {
    const late = new AbortController();
    let seconds = 0;
    const timer = setInterval(() => {
      const message = `${JSON.stringify(name)} has not started within ${START_SECONDS} seconds.`;
      if (++seconds === START_SECONDS) late.abort(new PipeWireError('ERR_TIMEOUT', message));
    }, 1000);
    try {
      return this.watch(await open({ timeout: Infinity, signal: late.signal }));
    } finally {
      clearInterval(timer);
    }
  }

  /** A client can name a factory, but never a file: that would run its code in this process. */
  #plugin(props: Props): { url: URL; args: PluginArgs } {
    const factory = props['factory.name'];
    if (!factory || !/^[\w.-]{1,256}$/.test(factory) || /\.[cm]?[jt]s$/.test(factory))
      throw new Refusal('EINVAL', `factory.name must be a factory's name, but is ${factory}`);
    const library = Object.entries(this.libraries).find(
      ([pattern, module]) => /\.[cm]?js$/.test(module) && new RegExp(pattern).test(factory),
    );
    const { name, args } = library ? { name: library[1], args: props } : pluginFor(factory, props);
    return { url: resolvePlugin(name), args };
  }
}
