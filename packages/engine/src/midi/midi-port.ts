import { PORT_KINDS, SLOT_BYTES } from '@pipewire-ts/native-core/internal';
import { range, type Direction, type Format } from '@pipewire-ts/spa-pod';
import { CycleFilledPort } from '../graph/cycle-port.js';

/** Room for the largest event that we send, with its heads. */
const MIN_BUFFER_BYTES = 4096 + 64;

/**
 * A port for timed events. It names no control types, so it links to ports of either MIDI protocol.
 */
export class MidiPort extends CycleFilledPort {
  readonly kind = PORT_KINDS.midi;

  constructor(direction: Direction, id: number, props: Record<string, string>) {
    super(direction, id, { 'format.dsp': '8 bit raw midi', ...props });
    this.params.set('EnumFormat', { mediaType: 'application', mediaSubtype: 'control' });
  }

  protected adoptFormat(format: Format): void {
    if (format.mediaType !== 'application' || format.mediaSubtype !== 'control')
      this.refuse('application/control', format);
    this.params.set('Buffers', {
      buffers: range(2, 1, 32),
      blocks: 1,
      size: range(SLOT_BYTES, MIN_BUFFER_BYTES, 2 ** 31 - 1),
      stride: 1,
    });
  }
}
