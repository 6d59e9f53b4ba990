// How many frames each packet has. The durations in the tables cannot always tell: a browser's
// recording has the times at which the packets came, and a copy from Matroska has milliseconds.
import { frameBytes } from '../../formats/pcm.js';
import type { PacketCodec } from '../packet-codec.js';
import type { Packet } from './tables.js';

export class Clock {
  readonly rate: number;
  /** The frames in a unit of the timescale. */
  readonly unit: number;
  /** The frames in the first packet, which most codecs keep to. */
  readonly usualFrames: number;

  constructor(
    private readonly codec: PacketCodec,
    timescale: number,
    readonly isPcm: boolean,
    first?: Buffer,
  ) {
    this.rate = codec.decoder.format.rate;
    this.unit = this.rate / timescale;
    this.usualFrames = codec.packetFrames ?? (first ? codec.framesOf(first) : 0);
  }

  framesIn(duration: number): number {
    return Math.round(duration * this.unit);
  }

  /** The packet's frames, if they are certain without its bytes. */
  knownFrames({ size, duration }: Packet): number | undefined {
    if (this.isPcm) return Math.floor(size / frameBytes(this.codec.decoder.format));
    const usual = this.codec.packetFrames || this.framesIn(duration) === this.usualFrames;
    return usual ? this.usualFrames : undefined;
  }

  /** The duration has to do for a packet whose `bytes` are missing or damaged. */
  framesOf(packet: Packet, bytes?: Buffer): number {
    return (
      this.knownFrames(packet) ??
      ((bytes && this.codec.framesOf(bytes)) || this.framesIn(packet.duration))
    );
  }
}
