// CAF keeps AAC's configuration inside MPEG-4's descriptors, each of which has a tag and a size.

const [STREAM, DECODER, SPECIFIC] = [3, 4, 5];
/** The fields of those descriptors that come before the next one inside them. */
const FIELD_BYTES: Record<number, number> = { [STREAM]: 3, [DECODER]: 13 };
const MORE_BYTES_FOLLOW = 0x80;

/** The AudioSpecificConfig. */
export function aacConfigIn(cookie: Buffer): Buffer {
  for (let at = 0; at < cookie.length;) {
    const tag = cookie[at++];
    let size = 0;
    do size = size * MORE_BYTES_FOLLOW + (cookie[at] % MORE_BYTES_FOLLOW);
    while (cookie[at++] >= MORE_BYTES_FOLLOW);
    if (tag === SPECIFIC) return cookie.subarray(at, at + size);
    at += FIELD_BYTES[tag] ?? size;
  }
  throw new Error('its kuki chunk has no AAC configuration');
}
