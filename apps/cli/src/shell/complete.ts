import { spaEnums } from '@pipewire-ts/spa-pod';
import { nameOf } from '../graph/lookup.js';
import { plain } from '../report.js';
import { findVerb, VERBS, WORD } from './verbs.js';
import type { Workspace } from './workspace.js';

/** `kind` is a word of a command's usage. */
function candidates(workspace: Workspace, kind: string): readonly string[] {
  if (kind === 'param') return spaEnums.param.names;
  if (kind === 'command') return spaEnums.nodeCommand.names;
  if (kind.endsWith('-var'))
    return [...workspace.variables].flatMap(([id, variable]) =>
      `${variable.kind}-var` === kind ? String(id) : [],
    );
  if (!workspace.current) return [];
  return workspace
    .globals()
    .filter(({ type }) => kind === 'object' || kind === type.toLowerCase())
    .flatMap((global) => plain(nameOf(global) ?? String(global.id)))
    .map((name) => (/^#|\s/.test(name) ? `"${name.replaceAll('"', '\\"')}"` : name));
}

/** The words that could end a line, and what is there of them, as `node:readline` wants it. */
export function complete(workspace: Workspace, line: string): [string[], string] {
  const [, before, start] = /^((?:(?:"(?:\\"|[^"\\]|\\(?!"))*"|[^\s"]\S*)?\s)*)(.*)$/.exec(line)!;
  const [verb, ...words] = before.match(WORD) ?? [];
  const all = verb
    ? candidates(workspace, findVerb(verb)?.usage[words.length]?.slice(1, -1) ?? '')
    : VERBS.map(({ name }) => name);
  const hits = [...new Set(all)].filter((word) => word.startsWith(start));
  return [hits.length === 1 ? [`${hits[0]} `] : hits, start];
}
