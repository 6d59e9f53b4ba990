// A uniform view of choices. Negotiation also makes choices of arrays and objects, which are Raw.
import { PodError } from '../errors.js';
import { ByteWriter } from './byte-writer.js';
import { decodePod } from './decode.js';
import { encodePod } from './encode.js';
import { CHOICE_KINDS, TYPE_IDS, type ChoiceKind, type Pod } from './pod.js';

/** What a POD allows. */
export interface Alternatives {
  /** How to read `items`. It is `'None'` for a POD that is no choice. */
  kind: ChoiceKind | number;
  /** The default first. Empty if the choice lacks values that its kind needs. */
  items: Pod[];
}

const ITEM_COUNTS: Partial<Record<ChoiceKind | number, number>> = { None: 1, Range: 3, Step: 4 };

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** A POD's type and body, as on the wire. */
export function bodyOf(pod: Pod): { typeId: number; body: Uint8Array } {
  const bytes = encodePod(pod);
  const view = viewOf(bytes);
  return { typeId: view.getUint32(4, true), body: bytes.subarray(8, 8 + view.getUint32(0, true)) };
}

const fromBody = (typeId: number, body: Uint8Array): Pod =>
  decodePod(encodePod({ type: 'Raw', typeId, body }));

function allAlternatives(pod: Pod): Alternatives {
  if (pod.type === 'Choice')
    return {
      kind: pod.kind,
      items: pod.values.map((value) => ({ type: pod.itemType, value }) as Pod),
    };
  if (pod.type !== 'Raw' || pod.typeId !== TYPE_IDS.Choice || pod.body.length < 16)
    return { kind: 'None', items: [pod] };
  const [kind, , size, typeId] = [0, 4, 8, 12].map((at) => viewOf(pod.body).getUint32(at, true));
  const length = size === 0 ? 0 : Math.floor((pod.body.length - 16) / size);
  const items = Array.from({ length }, (_, i) =>
    fromBody(typeId, pod.body.subarray(16 + i * size, 16 + (i + 1) * size)),
  );
  return { kind: CHOICE_KINDS[kind] ?? kind, items };
}

/**
 * The values of a choice, including a `Raw` choice of arrays or objects. For a POD that is no
 * choice, the POD itself is the only value.
 */
export function alternativesOf(pod: Pod): Alternatives {
  const { kind, items } = allAlternatives(pod);
  const count = ITEM_COUNTS[kind] ?? items.length;
  return { kind, items: items.length < count ? [] : items.slice(0, count) };
}

export function choiceOf(kind: ChoiceKind, items: Pod[]): Pod {
  const bodies = items.map(bodyOf);
  const [
    {
      typeId,
      body: { length },
    },
  ] = bodies;
  const choice = ByteWriter.collect((out) => {
    for (const word of [CHOICE_KINDS.indexOf(kind), 0, length, typeId]) out.uint32(word);
    for (const { body } of bodies) {
      if (body.length !== length) throw new PodError("A choice's values must be equal in size.");
      out.bytes(body);
    }
  });
  return fromBody(TYPE_IDS.Choice, choice);
}
