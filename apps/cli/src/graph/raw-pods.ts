import {
  alternativesOf,
  type Alternatives,
  type Pod,
  type PodItems,
  type RawPod,
} from '@pipewire-ts/spa-pod';
import { podTypeName } from './spa-names.js';

export const itemsOf = ({ itemType, values }: PodItems): Pod[] =>
  values.map((value) => ({ type: itemType, value }) as Pod);

/** What a Raw POD holds: text that is not UTF-8, an array of nothing, or a choice of containers. */
export function readRaw(pod: RawPod): Pod | Alternatives | undefined {
  switch (podTypeName(pod.typeId)) {
    case 'Spa:String':
      return { type: 'String', value: Buffer.from(pod.body).toString().split('\0')[0] };
    case 'Spa:Array':
      return { type: 'Array', itemType: 'None', values: [] };
    case 'Spa:Pod:Choice': {
      const choice = alternativesOf(pod);
      return choice.items[0] === pod ? undefined : choice;
    }
    default:
      return undefined;
  }
}
