import { isDeepStrictEqual } from 'node:util';
import {
  createScriptAdapter,
  type CycleSnapshot,
  type Processor,
} from '@pipewire-ts/native-core/internal';
import type { DriverMode, PcmInfo, PcmPortDeclaration } from '@pipewire-ts/spa-node';
import {
  choosePcm,
  propInfos,
  propsParam,
  toEnumFormat,
  toPcmOffers,
  type PcmOffer,
  type PluginState,
} from '@pipewire-ts/spa-node/internal';
import { PipeWireError, type ChannelPosition, type Param, type Pod } from '@pipewire-ts/spa-pod';
import { AudioAdapter, rawFormat, type AdapterOptions } from '../audio/audio-adapter.js';
import { Volume } from '../audio/volume.js';
import { HostedPlugin, type PluginCarrier } from './hosted-plugin.js';
import type { LoopWorker } from './load.js';

/**
 * An audio adapter that runs a plugin on a realtime worker. The plugin's audio ports are the
 * adapter's channels. Closing the adapter closes the worker.
 */
export class ScriptAdapter extends AudioAdapter implements PluginCarrier {
  readonly plugin: HostedPlugin;

  /** Call `plugin.start` afterwards. */
  constructor(options: AdapterOptions, worker: LoopWorker) {
    super(options, createScriptAdapter(options.direction));
    this.plugin = new HostedPlugin(this, worker, options.driver);
  }

  override setParam(id: number, param: Pod): void {
    super.setParam(id, param);
    this.plugin.setParam(id, param);
  }

  prepareFor(_state: PluginState): Processor {
    return this.processor;
  }

  syncPorts(_fresh: boolean): void {}

  publishProps(): void {
    this.volume.pluginGains = this.plugin.state.gains;
    this.params.set('PropInfo', ...Volume.infos, ...propInfos(this.plugin.state));
    this.setProps({});
  }

  override async close(): Promise<void> {
    await Promise.all([super.close(), this.plugin.close()]);
  }

  protected override currentProps(): Param<'Props'> {
    return { ...propsParam(this.plugin.state), ...super.currentProps() };
  }
}

const offersOf = ({ pcmPort }: PluginState): PcmOffer[] =>
  toPcmOffers((pcmPort!.details as PcmPortDeclaration).formats);

/** The adapter around a plugin's `'pcm'` port, which picks the format that suits the graph. */
export class PcmAdapter extends ScriptAdapter {
  #format?: PcmInfo;
  #graph: [ports: readonly ChannelPosition[], rate: number | undefined] = [[], undefined];

  constructor(worker: LoopWorker, driver?: DriverMode) {
    const { format, rate, positions } = choosePcm(offersOf(worker.state));
    const direction = worker.state.pcmPort!.direction === 'input' ? 'capture' : 'playback';
    super({ direction, format, rate, positions, driver }, worker);
    this.flowsUnlinked = true;
    this.plugin.start();
  }

  override prepareFor(state: PluginState): Processor {
    if (state.pcmPort?.direction !== this.side)
      throw new PipeWireError(
        'ERR_INVALID_PLUGIN',
        `A running plugin has to keep its 'pcm' ${this.side}.`,
      );
    // Each worker gets a new processor, because two loops may not share a processor.
    return (this.processor = createScriptAdapter(this.options.direction));
  }

  override syncPorts(fresh: boolean): void {
    if (!fresh) return;
    this.params.set('EnumFormat', ...offersOf(this.plugin.state).map(toEnumFormat));
    this.#format = undefined;
    this.chooseFormat(...this.#graph);
  }

  protected override chooseFormat(
    ports: readonly ChannelPosition[],
    graphRate: number | undefined,
  ): void {
    this.#graph = [ports, graphRate];
    if (ports.length === 0) return;
    const chosen = choosePcm(offersOf(this.plugin.state), graphRate, ports);
    if (isDeepStrictEqual(chosen, this.#format)) return;
    this.#format = chosen;
    const { format, rate, positions } = chosen;
    this.options = { ...this.options, format, rate, positions };
    this.dropConversion();
    this.volume.setPositions(positions);
    this.params.set('Format', rawFormat(this.options));
    this.setProps({});
    // If the plugin throws, the ports are still set up, or a session manager would wait for them
    // for ever.
    this.plugin.tell({ type: 'format', slot: this.plugin.state.pcmPort!.slot, format: chosen });
  }

  /**
   * A plugin that has a clock but follows another driver needs an adjustable resampler to match
   * rates.
   */
  protected override flow(): Partial<CycleSnapshot> {
    const adjustable = this.driverMode === 'self' && !this.driving;
    if (this.started && adjustable !== (this.options.adjustable ?? false)) {
      this.options = { ...this.options, adjustable };
      this.dropConversion();
    }
    return super.flow();
  }
}
