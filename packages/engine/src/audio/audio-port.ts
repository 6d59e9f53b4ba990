import { PORT_KINDS } from '@pipewire-ts/native-core/internal';
import { range, type Direction, type Format } from '@pipewire-ts/spa-pod';
import { CycleFilledPort } from '../graph/cycle-port.js';

const SAMPLE_BYTES = Float32Array.BYTES_PER_ELEMENT;

/** One channel of audio, in the graph's own format. */
export class AudioPort extends CycleFilledPort {
  readonly kind = PORT_KINDS.audio;

  constructor(direction: Direction, id: number, props: Record<string, string>) {
    super(direction, id, { 'format.dsp': '32 bit float mono audio', ...props });
    this.params.set('EnumFormat', { mediaType: 'audio', mediaSubtype: 'dsp', format: 'F32P' });
  }

  override holdsCycle(quantum: number): boolean {
    return this.allBlocksHold(quantum * SAMPLE_BYTES);
  }

  protected adoptFormat(format: Format): void {
    if (format.mediaType !== 'audio' || format.mediaSubtype !== 'dsp' || format.format !== 'F32P')
      this.refuse('audio/dsp F32P', format);
    this.params.set('Buffers', {
      buffers: range(2, 1, 32),
      blocks: 1,
      size: range(this.quantumLimit * SAMPLE_BYTES, 16 * SAMPLE_BYTES, 2 ** 31 - 1),
      stride: SAMPLE_BYTES,
    });
  }
}
