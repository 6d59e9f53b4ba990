import { isDeepStrictEqual } from 'node:util';
import {
  adapterTiming,
  createConverter,
  ENCODING_BYTES,
  MAX_PORTS,
  releaseHandle,
  setAdapterSpeed,
  type AdapterTiming,
  type Converter,
  type ConverterOptions,
  type CycleSnapshot,
  type Processor,
  type SampleEncoding,
} from '@pipewire-ts/native-core/internal';
import {
  decodeParam,
  defaultOf,
  PipeWireError,
  type AudioFormat,
  type ChannelPosition,
  type Param,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { channelMatrix, defaultPositions, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { ParamSet } from '../graph/param-set.js';
import type { DriverMode } from '../graph/realtime-node.js';
import { StreamNode } from '../graph/stream-node.js';
import { AudioPort } from './audio-port.js';
import { Volume } from './volume.js';

export interface AdapterOptions extends Pick<
  ConverterOptions,
  'quality' | 'dither' | 'adjustable'
> {
  direction: 'playback' | 'capture';
  format: SampleEncoding;
  rate: number;
  positions: readonly ChannelPosition[];
  driver?: DriverMode;
}

export const frameBytesOf = ({ format, positions }: AdapterOptions): number =>
  ENCODING_BYTES[format] * positions.length;

export function rawFormat({ format, rate, positions }: AdapterOptions): AudioFormat {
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
  /** Whether it is a device to others, not an application's stream. That names its ports. */
  isDevice = false;
  /** The ports of a stream that makes its own links, whatever a session manager asks for. */
  ownPositions?: readonly ChannelPosition[];
  /** Gives the gains between the ports' layout and the stream's. */
  mixRules = channelMatrix;
  /** Whether to ignore the saved volume that a session manager sends before it sets up the ports. */
  declinesSavedVolume = false;
  #speed = 1;
  #portPositions: readonly ChannelPosition[] = [];
  #portRequest?: Param<'PortConfig'>;
  #conversion?: { converter: Converter; rate: number };

  constructor(
    public options: AdapterOptions,
    protected processor: Processor,
  ) {
    super(options.direction === 'playback' ? 'output' : 'input');
    this.volume = new Volume(options.positions);
    this.params.set('EnumFormat', rawFormat(options));
    this.params.set('Format', rawFormat(options));
    this.params.set('EnumPortConfig', { direction: this.side, mode: 'dsp' });
    this.params.set('PropInfo', ...Volume.infos);
    this.params.set('Props', this.volume.props);
  }

  get timing(): AdapterTiming {
    return adapterTiming(this.processor);
  }

  get speed(): number {
    return this.#speed;
  }

  set speed(speed: number) {
    setAdapterSpeed(this.processor, speed);
    this.#speed = speed;
  }

  setParam(id: number, param: Pod): void {
    if (id === PARAM_IDS.Props) this.#onProps(decodeParam('Props', param));
    if (id === PARAM_IDS.PortConfig) this.#onPortConfig(decodeParam('PortConfig', param));
  }

  /** It takes a `commit` to be heard. */
  setProps(props: Param<'Props'>): void {
    this.volume.update(props);
    this.params.set('Props', this.currentProps());
    this.emit('params');
  }

  /** WirePlumber restores the channel map along with the volume, and mixers do not send it. */
  #onProps(props: Param<'Props'>): void {
    if (!this.declinesSavedVolume || !props.channelMap) this.setProps(props);
  }

  /**
   * A restarted WirePlumber repeats its request, and takes any news of the Props as the answer. It
   * would then link ports that were about to be replaced, so they stay.
   */
  #onPortConfig(request: Param<'PortConfig'>): void {
    this.declinesSavedVolume = false;
    if (isDeepStrictEqual(request, this.#portRequest)) return this.setProps({});
    if (this.ownPositions) this.configurePorts(this.ownPositions);
    else this.#configure(request);
    this.#portRequest = request;
  }

  #configure({ mode, format, monitor }: Param<'PortConfig'>): void {
    if (mode === 'none') return this.configurePorts([]);
    if (mode !== 'dsp')
      throw new PipeWireError(
        'ERR_UNSUPPORTED',
        `A stream's ports are in dsp mode, not ${defaultOf(mode)}.`,
      );
    const { position, rate, channels: wanted } = (format ?? {}) as AudioFormat;
    const channels = defaultOf(wanted) ?? position?.length ?? this.options.positions.length;
    if (channels < 1 || channels > MAX_PORTS) {
      throw new PipeWireError(
        'ERR_UNSUPPORTED',
        `A stream has 1 to ${MAX_PORTS} ports, not ${channels}.`,
      );
    }
    const named = position?.map((name) => (typeof name === 'number' ? 'UNK' : name));
    this.configurePorts(
      named?.length === channels ? named : defaultPositions(channels),
      monitor === true,
      defaultOf(rate),
    );
  }

  /** Makes the ports anew even if they stay the same: WirePlumber waits to see them change. */
  configurePorts(positions: readonly ChannelPosition[], monitor = false, rate?: number): void {
    const direction = this.side;
    this.chooseFormat?.(positions, rate);
    this.dropConversion();
    this.#portPositions = positions;
    this.#portRequest = undefined;
    const portsOf = (side: typeof direction, prefix: string, props = {}): AudioPort[] =>
      positions.map(
        (position, id) =>
          new AudioPort(side, id, {
            'audio.channel': position,
            'port.name': `${prefix}_${position === 'UNK' ? id : position}`,
            ...props,
          }),
      );
    const devicePrefix = direction === 'input' ? 'playback' : 'capture';
    this.replacePorts(direction, portsOf(direction, this.isDevice ? devicePrefix : direction));
    if (direction === 'input') {
      const monitored = monitor && this.isDevice;
      this.replacePorts(
        'output',
        monitored ? portsOf('output', 'monitor', { 'port.monitor': 'true' }) : [],
      );
    }
    this.relayLatency();
    const format: AudioFormat = {
      mediaType: 'audio',
      mediaSubtype: 'raw',
      format: 'F32P',
      channels: positions.length,
      position: [...positions],
    };
    this.params.set('PortConfig', {
      direction,
      mode: positions.length > 0 ? 'dsp' : 'none',
      monitor,
      format,
    });
    this.emit('params');
  }

  override detach(): void {
    super.detach();
    this.configurePorts([]);
  }

  /** For one with several formats, whose ports are about to change. `rate` is the graph's usual. */
  protected chooseFormat?(ports: readonly ChannelPosition[], rate: number | undefined): void;

  protected currentProps(): Param<'Props'> {
    return this.volume.props;
  }

  protected flow(): Partial<CycleSnapshot> {
    return this.flowing ? { converter: this.#converter(), gains: this.volume.gains } : {};
  }

  /** For the loop's call when the cycle has news. */
  readonly attend = (): void => {
    try {
      if (this.started && this.#conversion?.rate !== this.clock.rate) this.commit();
    } catch (error) {
      this.emit('failed', error as Error);
    }
    this.emit('update');
  };

  #converter(): Converter {
    const { rate } = this.clock;
    if (this.#conversion?.rate === rate) return this.#conversion.converter;
    const { direction, positions, rate: streamRate, ...conversion } = this.options;
    const ports = this.#portPositions;
    this.dropConversion();
    const converter = createConverter({
      ...conversion,
      direction,
      streamChannels: positions.length,
      streamRate,
      graphChannels: ports.length,
      graphRate: rate,
      matrix:
        direction === 'playback'
          ? this.mixRules(positions, ports)
          : this.mixRules(ports, positions),
    });
    this.#conversion = { converter, rate };
    return converter;
  }

  protected dropConversion(): void {
    if (this.#conversion) releaseHandle(this.#conversion.converter);
    this.#conversion = undefined;
  }
}
