// For --import: each of the first blocks takes longer to convert than to play, as decoding can on a busy machine.
import { createConverter } from '@pipewire-ts/stream';

const side = { format: 'F32', rate: 48_000, channels: 1 };
const prototype = Object.getPrototypeOf(createConverter({ from: side, to: side }));
const { convert } = prototype;
prototype.convert = function (input) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  return convert.call(this, input);
};
