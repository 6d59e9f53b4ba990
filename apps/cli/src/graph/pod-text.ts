// PODs as pw-cli and pw-mon print them.
import { alternativesOf, encodePod, type ObjectPod, type Pod } from '@pipewire-ts/spa-pod';
import { itemsOf, readRaw } from './raw-pods.js';
import {
  objectName,
  paramName,
  podTypeName,
  shortName,
  spaKeys,
  type IdNames,
} from './spa-names.js';
import { fixed, hex32, text } from './text.js';

const FIRST_CUSTOM_PROP = 0x1000000;
const [MEDIA_TYPE, MEDIA_SUBTYPE] = [1, 2];

/** A word of a POD's bytes. The first is the size of its body; that of an array's items is the third. */
const wordOf = (pod: Pod, index: number): number =>
  Buffer.from(encodePod(pod)).readUInt32LE(4 * index);

function valueText(pod: Pod, ids: IdNames): string {
  switch (pod.type) {
    case 'Id':
      return shortName(ids(pod.value) ?? String(pod.value));
    case 'Bool':
    case 'Int':
    case 'Long':
    case 'Fd':
      return String(pod.value);
    case 'Float':
    case 'Double':
      return fixed(pod.value);
    case 'String':
      return text(pod.value);
    case 'Rectangle':
      return `${pod.value.width}x${pod.value.height}`;
    case 'Fraction':
      return `${pod.value.num}/${pod.value.denom}`;
    case 'Array':
      return `< ${itemsOf(pod)
        .map((item) => valueText(item, ids))
        .join(', ')} >`;
    default:
      return pod.type;
  }
}

function objectLines(pod: ObjectPod, indent: number): string[] {
  const type = objectName(pod.objectType) ?? 'unknown';
  const title = `Object: size ${wordOf(pod, 0)}, type ${type} (${pod.objectType}), id ${paramName(pod.id) ?? 'unknown'} (${pod.id})`;
  return [
    ' '.repeat(indent) + title,
    ...pod.properties.flatMap(({ key, flags = 0, value }) => {
      const known = spaKeys(pod.objectType).get(key);
      const custom = type.endsWith(':Props') && key >= FIRST_CUSTOM_PROP;
      const name =
        known?.name ?? (custom ? `${type}:Custom:${key - FIRST_CUSTOM_PROP}` : 'unknown');
      return [
        `${' '.repeat(indent + 2)}Prop: key ${name} (${key}), flags ${hex32(flags)}`,
        ...podLines(value, indent + 4, known?.ids),
      ];
    }),
  ];
}

/** Each value on a line, with its type. */
export function podLines(pod: Pod, indent: number, ids = podTypeName): string[] {
  const block = (title: string, items: Pod[] = []): string[] => [
    ' '.repeat(indent) + title,
    ...items.flatMap((item) => podLines(item, indent + 2, ids)),
  ];
  const choice = (kind: string | number, items: Pod[]): string[] => {
    const name = typeof kind === 'string' ? `Spa:Enum:Choice:${kind}` : 'unknown';
    return block(
      `Choice: type ${name}, flags ${hex32(wordOf(pod, 3))} ${wordOf(pod, 0)} ${wordOf(pod, 4)}`,
      items,
    );
  };
  switch (pod.type) {
    case 'Object':
      return objectLines(pod, indent);
    case 'Struct':
      return block(`Struct: size ${wordOf(pod, 0)}`, pod.fields);
    case 'Array':
      return block(
        `Array: child.size ${wordOf(pod, 2)}, child.type Spa:${pod.itemType}`,
        itemsOf(pod),
      );
    case 'Choice':
      return choice(pod.kind, itemsOf(pod));
    case 'Raw': {
      const content = readRaw(pod);
      if (!content) return block(`unhandled POD type ${pod.typeId}`);
      return 'items' in content
        ? choice(content.kind, content.items)
        : podLines(content, indent, ids);
    }
    case 'Id':
      return block(`Id ${String(pod.value).padEnd(8)} (${ids(pod.value) ?? '(null)'})`);
    case 'String':
      return block(`String "${text(pod.value)}"`);
    case 'Bytes':
      return block(`Bytes ${Buffer.from(pod.value).toString('hex')}`);
    default: {
      const value = valueText(pod, ids);
      return block(value === pod.type ? value : `${pod.type} ${value}`);
    }
  }
}

/** A format with each property on a line, and any other POD as `podLines` gives it. */
export function compactLines(pod: Pod, indent: number): string[] {
  if (pod.type !== 'Object' || !objectName(pod.objectType)?.endsWith(':Format'))
    return podLines(pod, indent);
  const media = ['unknown', 'unknown'];
  const lines = pod.properties.flatMap(({ key, value }) => {
    const known = spaKeys(pod.objectType).get(key);
    const { kind, items } = alternativesOf(value);
    if (items.length === 0) return [];
    const [preferred, ...others] = items.map((item) => valueText(item, known?.ids ?? podTypeName));
    if (key === MEDIA_TYPE || key === MEDIA_SUBTYPE) {
      media[key - MEDIA_TYPE] = preferred;
      return [];
    }
    const [open, close] = kind === 'Range' || kind === 'Step' ? '[]' : '{}';
    const values = kind === 'None' ? preferred : `${open} ${others.join(', ')} ${close}`;
    return `${(known?.shortName ?? 'unknown').padStart(16)} : (${items[0].type}) ${values}`;
  });
  return [media.join('/'), ...lines].map((line) => ' '.repeat(indent + 1) + line);
}
