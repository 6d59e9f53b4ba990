import { alternativesOf } from '../pod/alternatives.js';
import { encodePod } from '../pod/encode.js';
import { TYPE_IDS, type ObjectPod, type Pod, type ValuePod } from '../pod/pod.js';
import { escapeText } from '../json/stringify.js';
import { nameOf, type SpaEnum } from './enums.js';
import { podKeys } from './keys.js';
import { PARAMS } from './params.js';
import { CONTROL_TYPES, PARAM_IDS, PROPERTY_FLAGS } from './spa-types.js';

const hex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

/** A POD as indented text, with the names of known types, keys and ids. Control codes are escaped. */
export function printPod(pod: Pod): string {
  // Refuses what is no POD, or nests too deep.
  encodePod(pod);
  return print(pod, '');
}

function print(pod: Pod, indent: string, ids?: SpaEnum<string>): string {
  const inner = `${indent}  `;
  const block = (title: string, lines: string[]): string => [title, ...lines].join(`\n${inner}`);
  switch (pod.type) {
    case 'Struct':
      return block(
        'Struct',
        pod.fields.map((field) => print(field, inner)),
      );
    case 'Object':
      return block(...describeObject(pod, inner));
    case 'Sequence':
      return block(
        'Sequence',
        pod.controls.map(
          ({ offset, controlType, value }) =>
            `${offset} ${nameOf(CONTROL_TYPES, controlType)}: ${print(value, inner)}`,
        ),
      );
    case 'Array':
    case 'Choice': {
      const values = pod.values.map((value) =>
        printValue({ type: pod.itemType, value } as ValuePod, ids),
      );
      return `${pod.type === 'Array' ? 'Array' : `Choice ${pod.kind}`} of ${pod.itemType} [${values.join(', ')}]`;
    }
    case 'Raw':
      return `${nameOf(TYPE_IDS, pod.typeId)} (raw) ${hex(pod.body)}`;
    default:
      return pod.type === 'None' ? 'None' : `${pod.type} ${printValue(pod, ids)}`;
  }
}

function describeObject(pod: ObjectPod, indent: string): [title: string, lines: string[]] {
  const type = Object.values(PARAMS).find(({ typeId }) => typeId === pod.objectType);
  const keys = podKeys(pod.objectType);
  const lines = pod.properties.map(({ key, flags = 0, value }) => {
    const known = keys.get(key);
    const marks = Object.entries(PROPERTY_FLAGS).flatMap(([name, bit]) =>
      flags & bit ? [` (${name})`] : [],
    );
    const { kind, items } = alternativesOf(value);
    const isWrappedArray = value.type === 'Raw' && kind === 'None' && items[0]?.type === 'Array';
    return `${known?.name ?? key}${marks.join('')}: ${print(isWrappedArray ? items[0] : value, indent, known?.ids)}`;
  });
  return [
    `Object ${type?.name ?? pod.objectType}, id ${type ? nameOf(PARAM_IDS, pod.id) : pod.id}`,
    lines,
  ];
}

function printValue(pod: ValuePod, ids?: SpaEnum<string>): string {
  switch (pod.type) {
    case 'Id':
      return String(ids?.toName(pod.value) ?? pod.value);
    case 'String':
      return escapeText(pod.value);
    case 'Bytes':
    case 'Bitmap':
      return hex(pod.value);
    case 'Rectangle':
      return `${pod.value.width}x${pod.value.height}`;
    case 'Fraction':
      return `${pod.value.num}/${pod.value.denom}`;
    case 'Pointer':
      return `0x${BigInt.asUintN(64, pod.value.address).toString(16)} to type ${pod.value.type}`;
    default:
      return String(pod.value);
  }
}
