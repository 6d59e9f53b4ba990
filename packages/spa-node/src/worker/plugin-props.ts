// A plugin's props as other clients see them.
import type { Param, Pod } from '@pipewire-ts/spa-pod';
import {
  coerce,
  type NumberProp,
  type PropDeclaration,
  type PropValue,
  type StringProp,
} from '../plugin/prop-types.js';
import type { PluginState } from './plugin-state.js';

const [FLOAT_MAX, INT_MAX] = [3.4e38, 2 ** 31 - 1];
const BOOLEAN_IDS = ['live', 'mute', 'truncate', 'monitorMute', 'softMute', 'periodEvent'];
const TEXT_IDS = ['device', 'deviceName', 'card', 'cardName'];
const INTEGER_IDS = [
  'hue',
  'gamma',
  'exposure',
  'waveType',
  'patternType',
  'ditherType',
  'quality',
];

function podOf(prop: PropDeclaration, value: PropValue): Pod {
  if (typeof value === 'boolean') return { type: 'Bool', value };
  if (typeof value === 'string') return { type: 'String', value };
  const fitsInt = (prop as NumberProp).integer && Math.abs(value) <= INT_MAX;
  return { type: fitsInt ? 'Int' : 'Float', value };
}

function typeOf(prop: PropDeclaration): Pod {
  if (typeof prop.default !== 'number') return podOf(prop, prop.default);
  const { integer, min = -Infinity, max = Infinity } = prop;
  const limit = integer ? INT_MAX : FLOAT_MAX;
  const values = [prop.default, min, max].map((value) => Math.min(Math.max(value, -limit), limit));
  return { type: 'Choice', kind: 'Range', itemType: integer ? 'Int' : 'Float', values };
}

export function propInfos({ declared }: Pick<PluginState, 'declared'>): Param<'PropInfo'>[] {
  return Object.entries(declared).map(([name, prop]) => ({
    id: prop.id,
    name,
    description: prop.description,
    type: typeOf(prop),
    labels: (prop as StringProp).values?.map((value) => ({ value, label: value })),
    params: true,
  }));
}

/**
 * PipeWire fixes the type of each standard prop, so the plugin's value is converted to that type.
 */
function standardValue(id: string, prop: PropDeclaration, value: PropValue): PropValue {
  if (BOOLEAN_IDS.includes(id)) return Boolean(value);
  if (TEXT_IDS.includes(id)) return String(value);
  const number =
    typeof value === 'string' ? ((prop as StringProp).values?.indexOf(value) ?? 0) : Number(value);
  return INTEGER_IDS.includes(id) ? Math.round(number) : number;
}

export function propsParam({
  declared,
  values,
}: Pick<PluginState, 'declared' | 'values'>): Param<'Props'> {
  const props = Object.entries(declared);
  const standard = props.flatMap(([name, prop]) =>
    prop.id ? [[prop.id, standardValue(prop.id, prop, values[name])]] : [],
  );
  return {
    ...(Object.fromEntries(standard) as Param<'Props'>),
    params: Object.fromEntries(props.map(([name, prop]) => [name, podOf(prop, values[name])])),
  };
}

/**
 * The changes that a Props param asks for. Values are clamped, not refused, because the daemon
 * would count a refusal as an error of the node.
 */
export function changesIn(
  { declared }: PluginState,
  param: Param<'Props'>,
): Record<string, PropValue> {
  const { params = {} } = param;
  const changes = Object.entries(declared).flatMap(([name, prop]) => {
    const given = Object.hasOwn(params, name) ? params[name] : prop.id && param[prop.id];
    const value = given === undefined ? undefined : coerce(prop, given);
    return value === undefined ? [] : [[name, value] as const];
  });
  return Object.fromEntries(changes);
}
