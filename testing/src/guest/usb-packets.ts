/** The offsets in an event's header, as the kernel's Documentation/usb/usbmon.rst gives them. */
const EVENT = { type: 8, transferType: 9, endpoint: 10, capturedBytes: 36, packets: 44, size: 48 };
/** The offsets in the description of one isochronous packet. */
const PACKET = { offset: 4, length: 8, size: 16 };
const SUBMISSION = 'S'.charCodeAt(0);
const ISOCHRONOUS = 0;
const TO_HOST = 0x80;

/** Picks the isochronous packets that the host has sent out of what was read from /dev/usbmon. */
export class UsbPackets {
  readonly payloads: Buffer[] = [];
  /** How many bytes have been taken. */
  position = 0;

  /** Takes the whole events in `bytes`, which start at `position`. */
  take(bytes: Buffer): void {
    while (bytes.length >= EVENT.size) {
      const size = EVENT.size + bytes.readUInt32LE(EVENT.capturedBytes);
      if (size > bytes.length) return;
      const isSent =
        bytes[EVENT.type] === SUBMISSION &&
        bytes[EVENT.transferType] === ISOCHRONOUS &&
        !(bytes[EVENT.endpoint] & TO_HOST);
      if (isSent)
        this.#takePackets(bytes.subarray(EVENT.size, size), bytes.readInt32LE(EVENT.packets));
      this.position += size;
      bytes = bytes.subarray(size);
    }
  }

  #takePackets(body: Buffer, count: number): void {
    const data = body.subarray(count * PACKET.size);
    for (let at = 0; at < count * PACKET.size; at += PACKET.size) {
      const offset = body.readUInt32LE(at + PACKET.offset);
      this.payloads.push(data.subarray(offset, offset + body.readUInt32LE(at + PACKET.length)));
    }
  }
}
