import { FIRST_REALTIME, FIRST_STATUS, messageBytes, SYSEX, SYSEX_END } from './format.js';
import { STEP_BYTES, type OnDamage } from './steps.js';

/**
 * Splits bytes as a cable carries them into whole messages. Gives `undefined` now and then on the way
 * through a long message or junk.
 */
export function* splitMessages(
  bytes: ArrayLike<number>,
  damaged: OnDamage,
): Generator<Uint8Array | undefined, void> {
  // One byte more, for an end that is missing.
  const message = new Uint8Array(bytes.length + 1);
  let [length, running] = [0, 0];
  for (let at = 0; at <= bytes.length; at++) {
    const byte = at < bytes.length ? bytes[at] : undefined;
    if (at % STEP_BYTES === STEP_BYTES - 1) yield;
    if (byte !== undefined && byte >= FIRST_REALTIME) {
      yield Uint8Array.of(byte);
      continue;
    }
    const isData = byte !== undefined && byte < FIRST_STATUS;
    if (!isData && length > 0) {
      if (message[0] === SYSEX) {
        if (byte !== SYSEX_END) damaged('a System Exclusive message has no end', at);
        message[length] = SYSEX_END;
        yield message.slice(0, length + 1);
      } else damaged('a message is not whole', at);
      length = 0;
      if (byte === SYSEX_END) continue;
    }
    if (byte === undefined) return;
    if (!isData) running = byte < SYSEX ? byte : 0;
    if (length === 0 && (isData || byte === SYSEX_END)) {
      if (!running) {
        damaged('some bytes belong to no message', at);
        continue;
      }
      message[length++] = running;
    }
    message[length++] = byte;
    if (length !== messageBytes(message[0])) continue;
    yield message.slice(0, length);
    length = 0;
  }
}
