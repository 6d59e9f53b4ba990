import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson, type PipeWireError, type SpaJson } from '@pipewire-ts/spa-pod';
import { toProps, type PropsInit } from '../props.js';
import { exists, readFiles } from './files.js';
import { matchesAny } from './match.js';
import { locate, refuse } from './read-files.js';
import { Sections } from './sections.js';
import { asObject, asText, isObject, withChanges, type JsonObject } from './values.js';

/** An entry of `context.modules`. */
export interface ConfigModule {
  /** The name as the file has it, such as `libpipewire-module-loopback`. */
  name: string;
  /** The module's arguments, parsed even if the file has them within a string. */
  args: Record<string, SpaJson>;
  /** With `ifexists` the module may be missing, and with `nofail` it may fail in any way. */
  flags: string[];
}

/** An entry of `context.objects`. */
export interface ConfigObject {
  /** The factory that makes the object, such as `adapter`. */
  factory: string;
  /** The object's properties, parsed even if the file has them within a string. */
  args: Record<string, SpaJson>;
  /** With `nofail`, a failure to make the object is no error. */
  flags: string[];
}

/** An entry of `context.exec`. */
export interface ConfigProgram {
  /** The program's path, or a name to look for in `PATH`. */
  path: string;
  /** The program's arguments. If the file has one string, that is split at white space. */
  args: string[];
}

/** A configuration file merged with its drop-ins. The lists lack entries whose `condition` fails. */
export interface Config {
  /** The paths that were read: the main file, and then the drop-ins in the order in which they apply. */
  files: string[];
  /** `context.properties`, with the option `props` over them. Conditions are matched against these. */
  props: Props;
  /** `context.modules`. */
  modules: ConfigModule[];
  /** The names of the entries of `context.modules` whose `condition` fails. */
  skippedModules: string[];
  /** `context.objects`. */
  objects: ConfigObject[];
  /** `context.exec`. */
  exec: ConfigProgram[];
  /**
   * Any section that is an object, such as `context.spa-libs`, or `{}` if no file has the section.
   * For each key the last file wins, even with null, which stands for "not set".
   * @throws `ERR_INVALID_CONFIG` if a file has something other than an object there.
   */
  section(name: string): Record<string, SpaJson>;
}

/** The options of {@link readConfig}. */
export interface ReadConfigOptions {
  /** Properties that win over `context.properties`, and so count in conditions. */
  props?: PropsInit;
  /**
   * Hears of text that PipeWire accepts but that counts for nothing, such as a `//` comment or a
   * misspelt section. The code is `ERR_INVALID_CONFIG`. By default each is a process warning.
   */
  onWarning?: (warning: PipeWireError) => void;
}

function argsOf({ args = null }: JsonObject): JsonObject {
  const parsed = typeof args === 'string' ? parseSpaJson(args) : (args ?? {});
  // PipeWire takes an empty list for no arguments too.
  if (Array.isArray(parsed) && parsed.length === 0) return {};
  if (!isObject(parsed)) throw new Error('args must be an object.');
  return parsed;
}

const flagsOf = ({ flags }: JsonObject): string[] => asText(flags ?? '').match(/[\w-]+/g) ?? [];

const wordsOf = ({ args }: JsonObject): string[] =>
  Array.isArray(args) ? args.map(asText) : (asText(args ?? '').match(/\S+/g) ?? []);

/** A section that is a list of entries, each of which can have a condition. */
interface ListSection<Item> {
  name: string;
  /** The key that names an entry. */
  key: string;
  toItem(name: string, entry: JsonObject): Item;
}

const MODULES: ListSection<ConfigModule> = {
  name: 'context.modules',
  key: 'name',
  toItem: (name, entry) => ({ name, args: argsOf(entry), flags: flagsOf(entry) }),
};
const OBJECTS: ListSection<ConfigObject> = {
  name: 'context.objects',
  key: 'factory',
  toItem: (factory, entry) => ({ factory, args: argsOf(entry), flags: flagsOf(entry) }),
};
const PROGRAMS: ListSection<ConfigProgram> = {
  name: 'context.exec',
  key: 'path',
  toItem: (path, entry) => ({ path, args: wordsOf(entry) }),
};

/** Gives the entries whose condition holds as `items`, and the names of the others as `skipped`. */
function readList<Item>(
  sections: Sections,
  list: ListSection<Item>,
  props: Props,
): { items: Item[]; skipped: string[] } {
  const items: Item[] = [];
  const skipped: string[] = [];
  for (const { path, value } of sections.list(list.name)) {
    const entry = asObject(value);
    const { condition, [list.key]: name } = entry;
    if (typeof name !== 'string')
      refuse(path, new Error(`${list.name} must be a list of objects, each with a ${list.key}.`));
    const applies =
      !Array.isArray(condition) ||
      condition.length === 0 ||
      matchesAny(condition, props, (error) => refuse(path, error));
    try {
      if (applies) items.push(list.toItem(name, entry));
      else skipped.push(name);
    } catch (error) {
      refuse(path, error as Error);
    }
  }
  return { items, skipped };
}

/**
 * Reads a PipeWire configuration file together with the drop-ins in its `.d` folders. It loads and
 * starts nothing.
 * @param name A path, a file in the working directory, or a name such as `filter-chain.conf` to
 * look for in PipeWire's configuration folders.
 * @throws `ERR_INVALID_CONFIG`, with the file's path, if the main file is missing, or if any file is
 * malformed or larger than 4 MiB.
 * @example
 * ```ts
 * const config = await readConfig('filter-chain.conf');
 * for (const { name, args } of config.modules) console.log(name, args);
 * ```
 */
export async function readConfig(name: string, options: ReadConfigOptions = {}): Promise<Config> {
  const { places, warn } = await locate(name, options, () => name.includes('/') || exists(name));
  const overrides = toProps(options.props ?? {});
  const files = await readFiles(places, refuse, warn);
  const sections = new Sections(files, refuse);
  const props = { ...withChanges({}, sections.object('context.properties')), ...overrides };
  const modules = readList(sections, MODULES, props);
  return {
    files: files.map(({ path }) => path),
    props,
    modules: modules.items,
    skippedModules: modules.skipped,
    objects: readList(sections, OBJECTS, props).items,
    exec: readList(sections, PROGRAMS, props).items,
    section: (section) => sections.object(section),
  };
}
