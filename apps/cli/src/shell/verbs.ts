import { printLines, text } from '../graph/text.js';
import { createLink, createObject } from './create.js';
import { listObjects, showInfo } from './objects.js';
import { enumParams, sendCommand, setParam } from './params.js';
import { getPermissions, setPermissions } from './permissions.js';
import type { Workspace } from './workspace.js';

type Action = (workspace: Workspace, words: string[]) => unknown;

/** In `usage`, `<a>` is needed and `[a]` is not. The last takes the rest of the line. */
type Row = [name: string, alias: string, usage: string, summary: string, action: Action];

const plugins =
  (name: keyof typeof import('./plugins.js')): Action =>
  async (workspace, words) =>
    (await import('./plugins.js'))[name](workspace, words);

function help(): void {
  const lines = VERBS.map(({ name, alias, usage, summary }) =>
    `\t${`${name} | ${alias}`.padEnd(20)}\t${summary}. ${usage.join(' ')}`.trimEnd(),
  );
  printLines(['Available commands:', ...lines]);
}

function listVariables(workspace: Workspace): void {
  printLines([
    'Known variables:',
    ...[...workspace.variables.values()].map((each) => workspace.describe(each)),
  ]);
}

function listRemotes(workspace: Workspace): void {
  for (const variable of workspace.variables.values())
    if (variable.kind === 'remote')
      printLines([`\t${workspace.describe(variable)} '${text(variable.core.info.name)}'`]);
}

// prettier-ignore
const ROWS: Row[] = [
  ['help', 'h', '', 'Show this list', help],
  ['list-vars', 'lv', '', 'List what commands have made', listVariables],
  ['load-module', 'lm', '<plugin> [props]', 'Run a module or plugin on the current remote', plugins('loadModule')],
  ['unload-module', 'um', '<module-var>', 'End a module or plugin', plugins('unloadModule')],
  ['export-node', 'en', '<module-var> [remote-var]', 'Run a loaded plugin once more', plugins('exportModule')],
  ['connect', 'con', '[socket]', 'Add a remote', (workspace, [socket]) => workspace.connect(socket)],
  ['disconnect', 'dis', '[remote-var]', 'Leave a remote', (workspace, [id]) => workspace.remote(id).core.close()],
  ['list-remotes', 'lr', '', 'List the remotes', listRemotes],
  ['switch-remote', 'sr', '[remote-var]', 'Choose the current remote',
    (workspace, [id = '0']) => workspace.switchTo(workspace.remote(id))],
  ['list-objects', 'ls', '[object]', 'List all objects, or those that match', listObjects],
  ['info', 'i', '<object>', 'Describe an object, or all', showInfo],
  ['create-device', 'cd', '<factory> [props]', 'Make a device',
    (workspace, words) => createObject(workspace, 'Device', words)],
  ['create-node', 'cn', '<factory> [props]', 'Make a node', (workspace, words) => createObject(workspace, 'Node', words)],
  ['create-link', 'cl', '<node> <port> <node> <port> [props]', 'Link two ports, or all with *', createLink],
  ['destroy', 'd', '<object>', 'Remove an object',
    (workspace, [word]) => workspace.core.registry.destroy(workspace.find(word).id)],
  ['enum-params', 'e', '<object> <param>', "Show a param's values", enumParams],
  ['set-param', 's', '<object> <param> <json>', 'Set a param', setParam],
  ['permissions', 'sp', '<client> <object> <permissions>', 'Set what a client may do', setPermissions],
  ['get-permissions', 'gp', '<client>', 'Show what a client may do', getPermissions],
  ['send-command', 'c', '<node> <command> [json]', 'Send a node a command', sendCommand],
  ['quit', 'q', '', 'End', (workspace) => (workspace.done = true)],
];

export const VERBS = ROWS.map(([name, alias, usage, summary, action]) => ({
  name,
  alias,
  usage: usage.split(' ').filter(Boolean),
  summary,
  action,
}));

export type Verb = (typeof VERBS)[number];

export const findVerb = (word: string): Verb | undefined =>
  VERBS.find(({ name, alias }) => word === name || word === alias);

/** A word, or a name with spaces in double quotes, inside which `\"` is a quote. */
export const WORD = /"(?:\\"|[^"])*"(?=\s|$)|\S+/g;

/** JSON takes the rest of the line, and has comments of its own. */
function wordsFor({ name, usage }: Verb, rest: string): string[] {
  const words: string[] = [];
  for (const { 0: word, index } of rest.matchAll(WORD)) {
    if (word.startsWith('#')) break;
    if (/props|json/.test(usage[words.length] ?? '')) return [...words, rest.slice(index)];
    words.push(/^".*"$/.test(word) ? word.slice(1, -1).replaceAll('\\"', '"') : word);
  }
  // The shell has taken the quotes from `pwts cli info "My App"`.
  if (usage.length === 1 && words.length > 1) return [rest.trim()];
  const needed = usage.filter((part) => part.startsWith('<')).length;
  if (words.length >= needed && words.length <= usage.length) return words;
  throw new Error(`Usage: ${[name, ...usage].join(' ')}`);
}

export async function execute(workspace: Workspace, line: string): Promise<void> {
  const [, word, rest] = /^\s*(\S*)(.*)$/s.exec(line)!;
  if (word === '' || word.startsWith('#')) return;
  const verb = findVerb(word);
  if (!verb) throw new Error(`There is no command "${word}". See help.`);
  await verb.action(workspace, wordsFor(verb, rest));
}
