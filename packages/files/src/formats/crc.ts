/** Gives the step that adds a byte to a CRC of `bits` bits, most significant bit first. */
export function crcStep(bits: number, polynomial: number): (crc: number, byte: number) => number {
  // Kept in the top bits of a 32-bit integer, whatever its width.
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? polynomial << (32 - bits) : 0);
    return crc;
  });
  return (crc, byte) => (crc << 8) ^ table[(crc >>> 24) ^ byte];
}
