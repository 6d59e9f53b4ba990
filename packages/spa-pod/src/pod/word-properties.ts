// The quick way for most properties of formats and buffer params: 32-bit integers, and choices of
// them or of their pairs. It refuses nothing, and leaves all else to the general encoder, including
// every mistake. It is one function, as calls would take most of its time.
import type { ByteWriter } from './byte-writer.js';
import type { PodProperty, PodValues, TYPE_IDS } from './pod.js';

type Ids = typeof TYPE_IDS;

/** Writes the properties from `index` on, and returns the index of the first that it has left. */
export function writeWordProperties(
  out: ByteWriter,
  properties: PodProperty[],
  index: number,
): number {
  // V8 folds constants only if they are local. The mask lets it drop its checks for overflow.
  const INDEX_MASK = 0xfffffff;
  const ID: Ids['Id'] = 3;
  const INT: Ids['Int'] = 4;
  const RECTANGLE: Ids['Rectangle'] = 10;
  const FRACTION: Ids['Fraction'] = 11;
  const CHOICE: Ids['Choice'] = 19;
  const { words, length } = out;
  if (length > INDEX_MASK) return index;
  const room = words.length & INDEX_MASK;
  let at = (length >> 2) & INDEX_MASK;
  each: for (; index < properties.length; index++) {
    const { key, flags = 0, value: pod } = properties[index];
    if (typeof key !== 'number' || key >>> 0 !== key) break;
    if (typeof flags !== 'number' || flags >>> 0 !== flags) break;
    const type = pod?.type;
    let end = at + 4;
    if (type === 'Id' || type === 'Int') {
      const { value } = pod;
      if (at + 6 > room || typeof value !== 'number') break;
      if (type === 'Id' ? value >>> 0 !== value : (value | 0) !== value) break;
      words[at + 3] = type === 'Id' ? ID : INT;
      words[end++] = value;
    } else if (type === 'Choice') {
      const { kind, flags = 0, itemType, values } = pod;
      if ((kind !== 'Range' && kind !== 'Enum') || flags !== 0 || !Array.isArray(values)) break;
      const count = values.length;
      if (at + 8 + 2 * count > room) break;
      end = at + 8;
      if (itemType === 'Id' || itemType === 'Int') {
        for (let i = 0; i < count; i++) {
          const value = values[i];
          if (typeof value !== 'number') break each;
          if (itemType === 'Id' ? value >>> 0 !== value : (value | 0) !== value) break each;
          words[end++] = value;
        }
        words[at + 6] = 4;
        words[at + 7] = itemType === 'Id' ? ID : INT;
      } else if (itemType === 'Rectangle' || itemType === 'Fraction') {
        for (let i = 0; i < count; i++) {
          const pair = values[i] as Partial<PodValues['Rectangle'] & PodValues['Fraction']>;
          const first = itemType === 'Rectangle' ? pair?.width : pair?.num;
          const second = itemType === 'Rectangle' ? pair?.height : pair?.denom;
          if (typeof first !== 'number' || first >>> 0 !== first) break each;
          if (typeof second !== 'number' || second >>> 0 !== second) break each;
          words[end++] = first;
          words[end++] = second;
        }
        words[at + 6] = 8;
        words[at + 7] = itemType === 'Rectangle' ? RECTANGLE : FRACTION;
      } else break;
      words[at + 3] = CHOICE;
      words[at + 4] = kind === 'Range' ? 1 : 3;
      words[at + 5] = 0;
    } else break;
    words[at] = key;
    words[at + 1] = flags;
    words[at + 2] = (end - at - 4) << 2;
    if (end & 1) words[end++] = 0;
    at = end & INDEX_MASK;
  }
  out.length = at << 2;
  return index;
}
