// The parts of headers.

/** Text stands for its Latin-1 bytes. */
export type Field = Uint8Array | string;

export const join = (...fields: Field[]): Buffer =>
  Buffer.concat(
    fields.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)),
  );

/** A big-endian integer of up to 8 bytes. */
export function be(bytes: number, value: number | bigint): Buffer {
  const field = Buffer.alloc(8);
  field.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)));
  return field.subarray(8 - bytes);
}

/** A little-endian integer of up to 8 bytes. */
export const le = (bytes: number, value: number | bigint): Buffer => be(bytes, value).reverse();

export const zeros = (bytes: number): Buffer => Buffer.alloc(bytes);

/** The list of tags that FLAC and Opus have from Vorbis. */
export function vorbisComments(...comments: string[]): Buffer {
  const text = (value: string): Buffer => join(le(4, value.length), value);
  return join(text('pipewire-ts'), le(4, comments.length), ...comments.map(text));
}
