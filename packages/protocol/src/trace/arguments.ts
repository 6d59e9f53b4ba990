// A message's arguments as text.
import { constants } from 'node:os';
import { printPod, spaEnums, type Pod, type SpaEnum } from '@pipewire-ts/spa-pod';
import { NO_ID } from '../wire.js';
import { cut, quote } from './log.js';

const POD_FIELDS = [
  'param',
  'params',
  'filter',
  'format',
  'command',
  'event',
  'samples',
  'payload',
];
const PROPS_KEY = /^[\w.-]{1,100}$/;

/** Such as `EINVAL`, for a result of -22. */
export function errnoName(result: number): string {
  const [name] = Object.entries(constants.errno).find(([, errno]) => errno === -result) ?? [];
  return name ?? String(result);
}

/** The names for the numbers of a field, which is given as `message.field.subfield`. */
function namesFor(path: string): SpaEnum<string> | undefined {
  if (path.endsWith('.direction')) return spaEnums.direction;
  if (/param(s|s\[\d+\])?\.id(s\[\d+\])?$/i.test(path)) return spaEnums.param;
  if (/Io\.id$/.test(path)) return spaEnums.ioType;
  if (/metas\[\d+\]\.type$/.test(path)) return spaEnums.metaType;
  return /(addMem|blocks\[\d+\])\.type$/.test(path) ? spaEnums.dataType : undefined;
}

function isPod(path: string, value: object): value is Pod {
  const field = /(\w+)(\[\d+\])?$/.exec(path)?.[1] ?? '';
  return POD_FIELDS.includes(field) && 'type' in value;
}

/**
 * The arguments as `name=value` on one line, and below it the lines of their PODs. `limit` is the
 * most items of a list, and the most lines of a POD.
 */
export function printArguments(
  message: string,
  args: object,
  limit: number,
): { line: string; details: string[] } {
  const details: string[] = [];
  const some = <Item>(items: Item[], print: (item: Item, i: number) => string): string[] => [
    ...items.slice(0, limit).map(print),
    ...(items.length > limit ? [`… (${items.length - limit} more)`] : []),
  ];
  const fields = (path: string, values: object): string =>
    some(Object.entries(values), ([key, value]) => {
      const name = PROPS_KEY.test(key) ? key : quote(key);
      return `${name}=${print(`${path}.${name}`, value)}`;
    }).join(' ');
  const print = (path: string, value: unknown): string => {
    if (typeof value === 'string') return quote(value);
    if (value === NO_ID) return 'none';
    if (typeof value === 'number' && path === 'error.result') return errnoName(value);
    if (typeof value === 'number') return String(namesFor(path)?.toName(value) ?? value);
    if (typeof value !== 'object' || value === null) return String(value);
    if (Array.isArray(value))
      return `[${some(value, (item, i) => print(`${path}[${i}]`, item)).join(', ')}]`;
    if (!isPod(path, value)) return `{${fields(path, value)}}`;
    const text = `${path.slice(message.length + 1)}: ${printPod(value)}`;
    details.push(...some(text.split('\n'), (line) => cut(line, limit * 10)));
    const isCommand = path.endsWith('.command') && value.type === 'Object';
    return isCommand ? String(spaEnums.nodeCommand.toName(value.id)) : 'POD';
  };
  return { line: fields(message, args), details };
}
