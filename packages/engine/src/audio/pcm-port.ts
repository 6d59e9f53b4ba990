import {
  ENCODING_BYTES,
  MAX_PORTS,
  PORT_KINDS,
  type SampleEncoding,
} from '@pipewire-ts/native-core/internal';
import { positionsOf } from '@pipewire-ts/spa-node/internal';
import {
  oneOf,
  range,
  type AudioFormat,
  type ChannelPosition,
  type Direction,
  type Format,
} from '@pipewire-ts/spa-pod';
import { CycleFilledPort } from '../graph/cycle-port.js';

/** How a PCM port's links carry their samples. */
export interface PcmWire {
  format: SampleEncoding;
  planar: boolean;
  rate: number;
  positions: readonly ChannelPosition[];
}

const PLANAR = ['F32P', 'F64P', 'S32P', 'S24_32P', 'S24P', 'S16P', 'S8P', 'U8P'] as const;
const FORMATS = [...(Object.keys(ENCODING_BYTES) as SampleEncoding[]), ...PLANAR];
const [MIN_RATE, MAX_RATE] = [1000, 768_000];
/** Buffers have room for a cycle of a graph that runs at this rate or more. */
const LOW_GRAPH_RATE = 44_100;

type PcmFormat = (typeof FORMATS)[number];

const isPcmFormat = (format: unknown): format is PcmFormat => FORMATS.includes(format as PcmFormat);
const interleaved = (format: PcmFormat): SampleEncoding =>
  format.replace(/P$/, '') as SampleEncoding;
const isPcmRate = (rate: unknown): rate is number =>
  typeof rate === 'number' && rate >= MIN_RATE && rate <= MAX_RATE;

/** All channels of a stream in one port, as for PortConfig's `convert` and `passthrough`. */
export class PcmPort extends CycleFilledPort {
  readonly kind = PORT_KINDS.pcm;
  /** The sample rate that the port offers first. */
  preferredRate = 0;
  #positions: readonly ChannelPosition[] = [];
  #wire?: PcmWire;
  #stride = 0;

  constructor(direction: Direction, name: string) {
    super(direction, 0, { 'port.name': name });
  }

  /**
   * The format that the links have agreed on. Without links it is a placeholder, as a device keeps
   * running.
   */
  get wire(): PcmWire {
    const [rate, positions] = [this.preferredRate, this.#positions];
    return this.format ? this.#wire! : { format: 'F32', planar: false, rate, positions };
  }

  /**
   * Offers the given format first, and then any format, rate and layout. An unsupported format or
   * rate becomes F32 or 48 kHz. Planar formats come last, because the stock mixer overruns its
   * memory when it has to mix them.
   */
  prefer(format: unknown, rate: unknown, positions: readonly ChannelPosition[]): void {
    this.#positions = positions;
    this.preferredRate = isPcmRate(rate) ? rate : 48_000;
    const raw = { mediaType: 'audio', mediaSubtype: 'raw' } as const;
    const channels = this.#positions.length;
    this.params.set(
      'EnumFormat',
      {
        ...raw,
        format: isPcmFormat(format) ? interleaved(format) : 'F32',
        rate: this.preferredRate,
        channels,
        position: [...this.#positions],
      },
      {
        ...raw,
        format: oneOf('F32', ...FORMATS),
        rate: range(this.preferredRate, MIN_RATE, MAX_RATE),
        channels: range(channels, 1, MAX_PORTS),
      },
    );
  }

  override holdsCycle(quantum: number, rate: number): boolean {
    const frames = Math.ceil((quantum * this.wire.rate) / rate);
    return this.allBlocksHold(frames * this.#stride);
  }

  protected adoptFormat(given: Format): void {
    const { format, rate } = given as AudioFormat;
    const isRaw = given.mediaType === 'audio' && given.mediaSubtype === 'raw';
    if (!isRaw || !isPcmFormat(format) || !isPcmRate(rate))
      this.refuse('audio/raw in one of the formats that it offers', given);
    const positions = positionsOf(given, this.#positions.length);
    const channels = positions.length;
    const encoding = interleaved(format);
    const planar = encoding !== format;
    const stride = (this.#stride = ENCODING_BYTES[encoding] * (planar ? 1 : channels));
    const frames = Math.ceil(this.quantumLimit * Math.max(1, rate / LOW_GRAPH_RATE));
    this.#wire = { format: encoding, planar, rate, positions };
    this.blocks = planar ? channels : 1;
    this.params.set('Buffers', {
      buffers: range(4, 1, 32),
      blocks: this.blocks,
      size: range(frames * stride, 16 * stride, 2 ** 31 - 1),
      stride,
    });
  }
}
