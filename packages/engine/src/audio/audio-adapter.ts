import { isDeepStrictEqual } from 'node:util';
import type { FilterNetwork } from '@pipewire-ts/native-core';
import {
  adapterTiming,
  createConverter,
  ENCODING_BYTES,
  filterCapture,
  releaseHandle,
  setAdapterSpeed,
  USUAL_QUANTUM_LIMIT,
  type AdapterTiming,
  type Converter,
  type ConverterOptions,
  type CycleSnapshot,
  type Processor,
  type SampleEncoding,
} from '@pipewire-ts/native-core/internal';
import type { DriverMode } from '@pipewire-ts/spa-node';
import { positionsOf } from '@pipewire-ts/spa-node/internal';
import {
  decodeParam,
  defaultOf,
  PipeWireError,
  type AudioFormat,
  type ChannelPosition,
  type Direction,
  type Param,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { channelMatrix, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { ParamSet } from '../graph/param-set.js';
import type { Port } from '../graph/port.js';
import { StreamNode } from '../graph/stream-node.js';
import { AudioPort } from './audio-port.js';
import { PcmPort } from './pcm-port.js';
import { RestoreGuard } from './restore-guard.js';
import { Volume } from './volume.js';

export interface AdapterOptions extends Pick<
  ConverterOptions,
  'quality' | 'dither' | 'adjustable'
> {
  direction: 'playback' | 'capture';
  format: SampleEncoding;
  rate: number;
  positions: readonly ChannelPosition[];
  /** The layout that the node shows to the graph, if that is not `positions`. */
  portPositions?: readonly ChannelPosition[];
  /** The samples are at the graph's rate, whatever that is. `rate` is then only what the node shows. */
  followsGraphRate?: boolean;
  driver?: DriverMode;
}

type GraphSide = Pick<ConverterOptions, 'streamRate' | 'graphRate' | 'pcmPort'> & {
  ports: readonly ChannelPosition[];
};

const PORT_MODES = ['dsp', 'convert', 'passthrough'] as const;
type PortMode = (typeof PORT_MODES)[number];

/** Node loads its comparison on first use, and a first stream has nothing to compare with. */
const isSame = (one: object | undefined, other: object | undefined): boolean =>
  one !== undefined && other !== undefined && isDeepStrictEqual(one, other);

export const frameBytesOf = ({ format, positions }: AdapterOptions): number =>
  ENCODING_BYTES[format] * positions.length;

export function rawFormat(options: AdapterOptions): AudioFormat {
  const { format, rate, portPositions: positions = options.positions } = options;
  const channels = positions.length;
  return {
    mediaType: 'audio',
    mediaSubtype: 'raw',
    format,
    rate,
    channels,
    position: [...positions],
  };
}

/** A node that adapts a stream's interleaved samples to whatever ports and rate the graph wants. */
export abstract class AudioAdapter extends StreamNode {
  readonly params = new ParamSet({
    EnumFormat: 'read',
    PropInfo: 'read',
    Props: 'write',
    Format: 'write',
    EnumPortConfig: 'read',
    PortConfig: 'write',
  });
  readonly volume: Volume;
  /**
   * Whether others see the node as a device rather than an application's stream. This decides port
   * names.
   */
  isDevice = false;
  /**
   * For a stream that makes its links itself: the ports to have, whatever a session manager asks
   * for.
   */
  ownPositions?: readonly ChannelPosition[];
  /** Whether a stream with `ownPositions` still takes one port for all channels when asked to. */
  linksPcmPort = false;
  /** Whether the processor has a converter. A single port for all channels needs a converter. */
  readonly converts: boolean = true;
  /** Gives the gains between the ports' layout and the stream's. */
  mixRules = channelMatrix;
  readonly restoreGuard = new RestoreGuard();
  #speed = 1;
  #filterDelay = 0;
  #portPositions: readonly ChannelPosition[] = [];
  #portRequest?: Param<'PortConfig'>;
  /** The single port for all channels; undefined if each channel has a port. */
  #pcmPort?: PcmPort;
  #conversion?: { converter: Converter; graphSide: GraphSide };
  /** The clock at the last commit. */
  #committed = { rate: 0, quantum: 0 };

  constructor(
    public options: AdapterOptions,
    public processor: Processor,
  ) {
    super(options.direction === 'playback' ? 'output' : 'input');
    this.volume = new Volume(options.positions);
    this.params.set('EnumFormat', rawFormat(options));
    this.params.set('Format', rawFormat(options));
    this.params.set(
      'EnumPortConfig',
      ...PORT_MODES.map((mode) => ({ direction: this.side, mode })),
    );
    this.params.set('PropInfo', ...Volume.infos);
    this.params.set('Props', this.volume.props);
  }

  get timing(): AdapterTiming {
    return adapterTiming(this.processor);
  }

  /** The layout of the node's ports, unless a session manager asks for another. */
  get shownPositions(): readonly ChannelPosition[] {
    return this.options.portPositions ?? this.options.positions;
  }

  get speed(): number {
    return this.#speed;
  }

  set speed(speed: number) {
    setAdapterSpeed(this.processor, speed);
    this.#speed = speed;
  }

  override get deviceDelay(): number {
    return super.deviceDelay + this.#filterDelay;
  }

  /** Has a capture pass its samples through `network`. Call this before the node enters a graph. */
  filterWith(network: FilterNetwork, sideChannels: number): void {
    const { rate, positions } = this.options;
    filterCapture(this.processor, network, { rate, channels: positions.length, sideChannels });
    this.#filterDelay = network.latency / rate;
  }

  setParam(id: number, param: Pod): void {
    if (id === PARAM_IDS.Props) this.#onProps(decodeParam('Props', param));
    if (id === PARAM_IDS.PortConfig) this.#onPortConfig(decodeParam('PortConfig', param));
  }

  /** Changes the volume. The cycle gets the change with the next `commit`. */
  setProps(props: Param<'Props'>): void {
    this.volume.update(props);
    this.params.set('Props', this.currentProps());
    this.emit('params');
  }

  #onProps(props: Param<'Props'>): void {
    if (!this.restoreGuard.declines(props)) this.setProps(props);
  }

  /**
   * A restarted WirePlumber repeats its last request, and takes any change of the Props as the
   * answer. It would then link ports that we were about to replace. So a repeated request keeps the
   * ports.
   */
  #onPortConfig(request: Param<'PortConfig'>): void {
    this.restoreGuard.expire();
    if (isSame(request, this.#portRequest)) return this.setProps({});
    const wantsPcm = request.mode === 'convert' || request.mode === 'passthrough';
    if (this.ownPositions && !(wantsPcm && this.linksPcmPort))
      this.configurePorts(this.ownPositions);
    else this.#configure(request);
    this.#portRequest = request;
  }

  #configure({ mode, format, monitor }: Param<'PortConfig'>): void {
    if (mode === 'none') return this.configurePorts([]);
    if (!PORT_MODES.includes(mode as PortMode))
      throw new PipeWireError(
        'ERR_UNSUPPORTED',
        `A stream's ports are in dsp, convert or passthrough mode, not ${defaultOf(mode)}.`,
      );
    const given = (format ?? {}) as AudioFormat;
    if (mode === 'passthrough') return this.configurePcmPort();
    if (mode === 'convert') return this.configurePcmPort(given);
    const positions = positionsOf(given, this.shownPositions.length);
    this.configurePorts(positions, monitor === true, defaultOf(given.rate));
  }

  /**
   * Gives the node one port for all channels. The port prefers the `wanted` format, or else the
   * stream's layout in F64 at the graph's usual rate. F64 loses nothing, and stock streams can
   * crash when they mix F32.
   */
  configurePcmPort(wanted?: AudioFormat): void {
    const format = wanted ?? { ...rawFormat(this.options), format: 'F64', rate: this.graph.rate };
    const positions = positionsOf(format, this.shownPositions.length);
    // An existing port is kept: WirePlumber takes any change as the answer, and may link that port.
    const kept = this.#pcmPort;
    const port = kept ?? new PcmPort(this.side, this.#portPrefix);
    port.prefer(defaultOf(format.format), defaultOf(format.rate), positions);
    this.#usePorts(positions, port.preferredRate, [port], []);
    if (kept) this.emit('portChanged', port);
    this.#pcmPort = port;
    const mode = wanted ? 'convert' : 'passthrough';
    this.params.set('Props', this.currentProps());
    this.#announcePorts({ mode, monitor: false, ...(format.mediaType && { format }) });
  }

  /**
   * Gives the node a port for each channel. They are always new, as WirePlumber waits for a change.
   */
  configurePorts(positions: readonly ChannelPosition[], monitor = false, rate?: number): void {
    const portsOf = (side: Direction, prefix: string, props = {}): AudioPort[] =>
      positions.map(
        (position, id) =>
          new AudioPort(side, id, {
            'audio.channel': position,
            'port.name': `${prefix}_${position === 'UNK' ? id : position}`,
            ...props,
          }),
      );
    const monitors =
      monitor && this.isDevice ? portsOf('output', 'monitor', { 'port.monitor': 'true' }) : [];
    this.#usePorts(positions, rate, portsOf(this.side, this.#portPrefix), monitors);
    const format: AudioFormat = {
      mediaType: 'audio',
      mediaSubtype: 'raw',
      format: 'F32P',
      channels: positions.length,
      position: [...positions],
    };
    this.#announcePorts({ mode: positions.length > 0 ? 'dsp' : 'none', monitor, format });
  }

  get #portPrefix(): string {
    if (!this.isDevice) return this.side;
    return this.side === 'input' ? 'playback' : 'capture';
  }

  #usePorts(
    positions: readonly ChannelPosition[],
    rate: number | undefined,
    ports: Port[],
    monitors: Port[],
  ): void {
    this.chooseFormat?.(positions, rate);
    this.dropConversion();
    this.#portPositions = positions;
    this.#portRequest = this.#pcmPort = undefined;
    if (ports[0] !== this.ports[this.side][0]) this.replacePorts(this.side, ports);
    if (this.side === 'input') this.replacePorts('output', monitors);
    this.relayLatency();
  }

  #announcePorts(config: Param<'PortConfig'>): void {
    this.params.set('PortConfig', { direction: this.side, ...config });
    this.emit('params');
  }

  override detach(): void {
    super.detach();
    this.configurePorts([]);
  }

  /**
   * Lets an adapter pick among its formats before the ports change. `rate` is the graph's usual
   * rate.
   */
  protected chooseFormat?(ports: readonly ChannelPosition[], rate: number | undefined): void;

  protected currentProps(): Param<'Props'> {
    return this.volume.props;
  }

  protected flow(): Partial<CycleSnapshot> {
    this.#committed = this.clock;
    return this.flowing ? { converter: this.#converter(), gains: this.volume.gains } : {};
  }

  /** The loop calls this when the node's cycle has something to report. */
  readonly attend = (): void => {
    try {
      if (this.started) this.#followClock();
    } catch (error) {
      this.emit('failed', error as Error);
    }
    this.emit('update');
  };

  /**
   * Commits again if a new rate needs a new converter, or an unusually long cycle more scratch
   * memory.
   */
  #followClock(): void {
    const { rate, quantum } = this.clock;
    const grown = quantum > Math.max(this.#committed.quantum, USUAL_QUANTUM_LIMIT);
    if (rate !== this.#committed.rate || grown) this.commit();
  }

  #graphSide(): GraphSide {
    const streamRate = this.options.followsGraphRate ? this.clock.rate : this.options.rate;
    if (!this.#pcmPort)
      return { streamRate, graphRate: this.clock.rate, ports: this.#portPositions };
    const { rate, positions, ...pcmPort } = this.#pcmPort.wire;
    // A link at the usual rate is treated as running at the graph's current rate. Renegotiating the
    // link instead can crash stock streams.
    const graphRate = rate === this.graph.rate ? this.clock.rate : rate;
    return { streamRate, graphRate, ports: positions, pcmPort };
  }

  #converter(): Converter {
    const graphSide = this.#graphSide();
    if (isSame(this.#conversion?.graphSide, graphSide)) return this.#conversion!.converter;
    const { direction, positions, format, quality, dither, adjustable } = this.options;
    const { ports, ...wire } = graphSide;
    this.dropConversion();
    const converter = createConverter({
      ...{ format, quality, dither, adjustable },
      direction,
      streamChannels: positions.length,
      graphChannels: ports.length,
      ...wire,
      matrix:
        direction === 'playback'
          ? this.mixRules(positions, ports)
          : this.mixRules(ports, positions),
    });
    this.#conversion = { converter, graphSide };
    return converter;
  }

  protected dropConversion(): void {
    if (this.#conversion) releaseHandle(this.#conversion.converter);
    this.#conversion = undefined;
  }
}
