// For --import: each FLAC frame takes longer to decode than to play, as the first few can on a busy machine.
import { FLACDecoder } from '@wasm-audio-decoders/flac';

const { decodeFrames } = FLACDecoder.prototype;
FLACDecoder.prototype.decodeFrames = function (frames) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  return decodeFrames.call(this, frames);
};
