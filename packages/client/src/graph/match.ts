import { inspect } from 'node:util';
import { invalidArgument } from '../errors.js';
import type { GraphNode } from './node.js';
import { descendsFrom, inheritedProp } from './processes.js';

/** Conditions that must all hold. A string must be equal, and a RegExp must be found. */
export interface NodeConditions {
  /** The node's global id. */
  id?: number;
  /** The prop `node.name`. */
  name?: string | RegExp;
  /** The prop `media.class`, such as `'Audio/Sink'` or `/^Stream/`. */
  mediaClass?: string | RegExp;
  /** The prop `application.name`. */
  application?: string | RegExp;
  /** The id of the node's process, or of any ancestor: a browser plays from a child process. */
  pid?: number;
  /**
   * Any further props. For these and for `application`, a prop that is missing or empty on the node
   * is taken from the node's client.
   */
  props?: Record<string, string | RegExp>;
}

/** Picks nodes: by conditions, by a function that tests each node, or by giving the node itself. */
export type NodeMatch = NodeConditions | ((node: GraphNode) => boolean) | GraphNode;

const CONDITIONS = ['id', 'name', 'mediaClass', 'application', 'pid', 'props'];

const fits = (actual: string | undefined, wanted: string | RegExp | undefined): boolean =>
  wanted === undefined ||
  (wanted instanceof RegExp
    ? actual !== undefined && actual.search(wanted) >= 0
    : actual === wanted);

function checkText(name: string, wanted: unknown): void {
  if (wanted !== undefined && typeof wanted !== 'string' && !(wanted instanceof RegExp))
    throw invalidArgument(name, 'a string or a RegExp', wanted);
}

/** A condition of the wrong type would never hold, so an exclusion would quietly do nothing. */
function checkConditions({ id, pid, props, ...texts }: NodeConditions): void {
  if (pid !== undefined && !(Number.isInteger(pid) && pid > 0))
    throw invalidArgument('pid', "a process's id, as a number", pid);
  if (typeof (id ?? 0) !== 'number') throw invalidArgument('id', "a node's id, as a number", id);
  if (!isPlainObject(props ?? {})) throw invalidArgument('props', 'an object', props);
  for (const [name, wanted] of Object.entries(texts)) checkText(name, wanted);
  for (const [key, wanted] of Object.entries(props ?? {})) checkText(`props["${key}"]`, wanted);
}

/** A RegExp or a promise has no keys either. */
const isPlainObject = (value: unknown): boolean =>
  Object.prototype.toString.call(value) === '[object Object]';

export function toPredicate(match: NodeMatch): (node: GraphNode) => boolean {
  if (typeof match === 'function') return match;
  if (typeof match === 'object' && match && 'proxy' in match) return (node) => node === match;
  // A misspelt condition would match everything.
  if (!isPlainObject(match) || Object.keys(match).some((key) => !CONDITIONS.includes(key))) {
    throw invalidArgument(
      'A match',
      `a node, a function, or an object with ${CONDITIONS.join(', ')}`,
      match,
    );
  }
  checkConditions(match);
  const { pid } = match;
  const props = Object.entries(match.props ?? {});
  return (node) =>
    (match.id ?? node.id) === node.id &&
    fits(node.name, match.name) &&
    fits(node.mediaClass, match.mediaClass) &&
    fits(inheritedProp(node, 'application.name'), match.application) &&
    props.every(([key, wanted]) => fits(inheritedProp(node, key), wanted)) &&
    (pid === undefined || descendsFrom(node, pid));
}

export const describeMatch = (match: NodeMatch): string =>
  inspect(match, { depth: 1, breakLength: Infinity });
