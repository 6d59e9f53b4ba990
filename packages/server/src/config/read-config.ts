import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson, PipeWireError } from '@pipewire-ts/spa-pod';
import type { ObjectOptions, ServerProps } from '../options.js';

const MAX_FILE_BYTES = 1 << 20;

export const MODULE_PREFIX = 'libpipewire-module-';

export const shortName = ({ name }: ModuleEntry): string => name.replace(MODULE_PREFIX, '');

/** An entry of `context.modules`. */
export interface ModuleEntry {
  name: string;
  args?: ServerProps;
  flags?: readonly string[];
}

/** A configuration with its drop-ins, without the entries whose conditions fail. */
export interface Config {
  props: Props;
  libraries: Props;
  modules: ModuleEntry[];
  /** The modules, by their short names, that it lists only under conditions that fail. */
  switchedOff: string[];
  /** A module's args, with those of the section `module.NAME.args` over them. */
  argsOf(module: string): ServerProps;
  objects: ObjectOptions[];
  exec: { path: string; args?: string | string[] }[];
}

export const isRecord = (value: unknown): value is ServerProps =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function toProps(values: ServerProps = {}): Props {
  const given = Object.entries(values).filter(([, value]) => value !== undefined && value !== null);
  return Object.fromEntries(
    given.map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}

function invalid(file: string, problem: string, cause?: unknown): Error {
  return new PipeWireError('ERR_INVALID_CONFIG', `${file}: ${problem}`, { cause });
}

function readFile(file: string): ServerProps {
  let parsed: unknown;
  try {
    const stats = statSync(file);
    if (!stats.isFile() || stats.size > MAX_FILE_BYTES)
      throw new Error('A configuration is a file of at most 1 MiB.');
    parsed = parseSpaJson(readFileSync(file));
  } catch (error) {
    throw invalid(file, (error as Error).message, error);
  }
  if (!isRecord(parsed)) throw invalid(file, 'A configuration is an object of sections.');
  return parsed;
}

/** The file and its drop-ins. A bare name is looked for where PipeWire looks. */
function filesOf(name: string): string[] {
  const { PIPEWIRE_CONFIG_DIR, XDG_CONFIG_HOME } = process.env;
  const usual = [
    '/usr/share/pipewire',
    '/etc/pipewire',
    join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'pipewire'),
  ];
  const isPath = name.includes('/') || existsSync(name);
  const places = isPath
    ? [resolve(name)]
    : (PIPEWIRE_CONFIG_DIR ? [PIPEWIRE_CONFIG_DIR] : usual).map((folder) => join(folder, name));
  const dropIns = places.flatMap((place) =>
    statSync(`${place}.d`, { throwIfNoEntry: false })?.isDirectory()
      ? readdirSync(`${place}.d`)
          .filter((file) => file.endsWith('.conf'))
          .sort()
          .map((file) => join(`${place}.d`, file))
      : [],
  );
  // A later folder's drop-in replaces one of the same name.
  return [
    places.findLast((place) => existsSync(place)) ?? places.at(-1)!,
    ...new Map(dropIns.map((file) => [basename(file), file])).values(),
  ];
}

/** Any of the alternatives holds if all its keys match: `!` negates, and `~` starts a regular expression. */
function holds(condition: unknown, props: Props): boolean {
  const matches = ([key, pattern]: [string, unknown]): boolean => {
    const [, not, tilde, text] = /^(!?)(~?)(.*)$/s.exec(String(pattern))!;
    const value = props[key] as string | undefined;
    return (
      (text === 'null'
        ? value === undefined
        : tilde
          ? value !== undefined && new RegExp(text).test(value)
          : value === text) !==
      (not === '!')
    );
  };
  return (
    !Array.isArray(condition) ||
    condition.some((entry) => isRecord(entry) && Object.entries(entry).every(matches))
  );
}

/** `overrides` win over the file's properties, and count in its conditions. */
export function readConfig(name: string | undefined, overrides: Props): Config {
  const files =
    name === undefined ? [] : filesOf(name).map((file) => ({ file, sections: readFile(file) }));
  const merged = (section: string): ServerProps =>
    Object.fromEntries(
      files.flatMap(({ file, sections: { [section]: values = {} } }) => {
        if (!isRecord(values)) throw invalid(file, `${section} must be an object.`);
        return Object.entries(values).filter(([, value]) => value !== null);
      }),
    );
  const props = { ...toProps(merged('context.properties')), ...overrides };
  const listed = <Entry>(section: string, key: string, wanted = true): Entry[] =>
    files.flatMap(({ file, sections: { [section]: entries = [] } }) => {
      const isEntry = (entry: unknown): entry is ServerProps =>
        isRecord(entry) && typeof entry[key] === 'string';
      if (!Array.isArray(entries) || !entries.every(isEntry))
        throw invalid(file, `${section} must be a list of objects, each with a ${key}.`);
      try {
        return entries
          .filter(({ condition }) => holds(condition, props) === wanted)
          .map(withParsedArgs) as Entry[];
      } catch (error) {
        throw invalid(file, (error as Error).message, error);
      }
    });
  const modules = listed<ModuleEntry>('context.modules', 'name');
  const named = (name: string): ModuleEntry[] => modules.filter((each) => shortName(each) === name);
  return {
    props,
    libraries: toProps(merged('context.spa-libs')),
    modules,
    switchedOff: listed<ModuleEntry>('context.modules', 'name', false)
      .map(shortName)
      .filter((name) => named(name).length === 0),
    argsOf: (module) =>
      Object.assign(
        {},
        ...named(module).map(({ args }) => args),
        merged(`module.${module}.args`),
      ) as ServerProps,
    objects: listed('context.objects', 'factory'),
    exec: listed('context.exec', 'path'),
  };
}

/** A module's or an object's args can be SPA-JSON within a string. Those of a program are words. */
function withParsedArgs(entry: ServerProps): ServerProps {
  if ('path' in entry || entry.args === undefined) return entry;
  const args =
    typeof entry.args === 'string' ? parseSpaJson(entry.args || '{}') : (entry.args ?? {});
  if (!isRecord(args)) throw new Error('args must be an object.');
  return { ...entry, args };
}
