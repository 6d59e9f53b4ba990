import type { Alternatives, Pod } from '@pipewire-ts/spa-pod';
import type { JsonWriter } from './json-writer.js';
import { itemsOf, readRaw } from './raw-pods.js';
import { podTypeName, shortName, spaKeys, type IdNames } from './spa-names.js';
import { hex32 } from './text.js';

const BOUNDS = ['default', 'min', 'max', 'step'];

function writeChoice(out: JsonWriter, { kind, items }: Alternatives, ids: IdNames): void {
  if (kind === 'None') return writePod(out, items[0] ?? null, ids);
  const bounded = kind === 'Range' || kind === 'Step';
  const shown = bounded ? items.slice(0, kind === 'Range' ? 3 : 4) : items;
  const label = (index: number): string =>
    bounded || index === 0 ? BOUNDS[index] : `${kind === 'Flags' ? 'flag' : 'alt'}${index}`;
  const fill = (): void =>
    shown.forEach((item, index) => writePod(out.key(label(index)), item, ids));
  out.container('{}', fill, bounded);
}

/** Writes a POD as pw-dump does. What has no form there, such as bytes, becomes null. */
export function writePod(out: JsonWriter, pod: Pod | null, ids = podTypeName): void {
  switch (pod?.type) {
    case 'Bool':
      return out.literal(pod.value);
    case 'Id':
      return out.guess(shortName(ids(pod.value) ?? `id-${hex32(pod.value)}`));
    case 'Int':
    case 'Long':
    case 'Fd':
      return out.integer(pod.value);
    case 'Float':
    case 'Double':
      return out.float(pod.value);
    case 'String':
      return out.string(pod.value);
    case 'Rectangle':
    case 'Fraction': {
      const parts = Object.entries<number>(pod.value);
      return out.container('{}', () => parts.forEach(([key, n]) => out.key(key).integer(n)), true);
    }
    case 'Array':
      return out.container(
        '[]',
        () => itemsOf(pod).forEach((item) => writePod(out, item, ids)),
        true,
      );
    case 'Struct':
      return out.container('[]', () => pod.fields.forEach((field) => writePod(out, field, ids)));
    case 'Choice':
      return writeChoice(out, { kind: pod.kind, items: itemsOf(pod) }, ids);
    case 'Object':
      return out.container('{}', () => {
        const keys = spaKeys(pod.objectType);
        for (const { key, value } of pod.properties) {
          const known = keys.get(key);
          writePod(out.key(known?.shortName ?? `id-${hex32(key)}`), value, known?.ids);
        }
      });
    case 'Raw': {
      const content = readRaw(pod) ?? null;
      return content && 'items' in content
        ? writeChoice(out, content, ids)
        : writePod(out, content, ids);
    }
    default:
      return out.literal(null);
  }
}
