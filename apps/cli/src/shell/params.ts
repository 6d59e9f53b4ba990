// The commands for params and node commands.
import {
  encodeParam,
  spaEnums,
  type Param,
  type ParamName,
  type Pod,
  type SpaEnum,
  type SpaJson,
} from '@pipewire-ts/spa-pod';
import { podLines } from '../graph/pod-text.js';
import { isObject, parseObject, type JsonObject } from '../props.js';
import { printLines } from '../graph/text.js';
import { withProxy } from './with-proxy.js';
import type { Workspace } from './workspace.js';

const LONG_KEYS = ['latencyOffsetNsec', 'minNs', 'maxNs', 'ns', 'modifier'];

function memberOf<Name extends string>(names: SpaEnum<Name>, word: string): Name | number {
  return /^\d+$/.test(word) ? names.toName(Number(word)) : names.toName(names.toId(word as Name));
}

/** Respells what pw-cli takes, and pw-dump prints, as a typed param has it. */
function typedValue(key: string, value: SpaJson): unknown {
  if (isObject(value)) return key === 'params' ? value : typedObject(value);
  if (key === 'params' && Array.isArray(value)) {
    if (value.length % 2 !== 0) throw new Error('params must hold pairs of a name and a value.');
    return Object.fromEntries(value.flatMap((name, at) => (at % 2 ? [] : [[name, value[at + 1]]])));
  }
  if (LONG_KEYS.includes(key) && Number.isInteger(value)) return BigInt(value as number);
  if (/^(m|softM|monitorM)ute$|^save$/.test(key) && typeof value === 'number') return value >= 0.5;
  if (typeof value !== 'string') return value;
  if (key === 'direction') return value.toLowerCase();
  return key === 'format' ? value.replace(/^([SUF][\d_]+)LE$/, '$1') : value;
}

const typedObject = (object: JsonObject): object =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, typedValue(key, value)]));

export function enumParams(workspace: Workspace, [word, param]: string[]): Promise<void> {
  const name = memberOf(spaEnums.param, param);
  return withProxy(workspace, word, ['Node', 'Port', 'Device'], async (proxy) => {
    printLines((await proxy.enumParamPods(name)).flatMap((pod) => podLines(pod, 2)));
  });
}

export function setParam(workspace: Workspace, [word, param, json]: string[]): Promise<void> {
  const name = memberOf(spaEnums.param, param);
  const pod: Pod = encodeParam(
    name as ParamName,
    typedObject(parseObject('The param', json)) as Param<ParamName>,
  );
  return withProxy(workspace, word, ['Node', 'Device'], async (proxy) => {
    await proxy.setParam(name, pod);
    printLines(podLines(pod, 0));
  });
}

export function sendCommand(
  workspace: Workspace,
  [word, command, json = '']: string[],
): Promise<void> {
  const name = memberOf(spaEnums.nodeCommand, command);
  if (Object.keys(parseObject('The command', json)).length > 0)
    throw new Error("A command's JSON must be { }.");
  return withProxy(workspace, word, ['Node'], (node) => node.sendCommand(name));
}
