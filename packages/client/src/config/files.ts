// Finds and reads the files of a configuration: the main file, and then its drop-ins.
import { readFileSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import type { SpaJsonOutline } from '@pipewire-ts/spa-pod';
import { encodingOf, outlineSpaJson } from '@pipewire-ts/spa-pod/internal';
import { odditiesOf } from './oddities.js';
import { isObject } from './values.js';

const MAX_FILE_BYTES = 4 << 20;

/** Hears of a mistake in a file. If it returns, the faulty file, section or pattern is left out. */
export type OnMistake = (path: string, mistake: Error) => void;

/** One file of a configuration, from {@link readConfigFiles}. */
export interface ConfigFile {
  /** The file's path. */
  path: string;
  /** The place of a drop-in. The main file has none. */
  dropIn?: {
    /** 1 for the distribution's folder or the only one, 2 for the machine's, and 3 for the user's. */
    level: number;
    /** The file's place among the drop-ins of its folder, counted from 0. */
    index: number;
  };
  /** The file's content, whose `parts` are the sections. */
  outline: SpaJsonOutline;
}

type SavedFile = ConfigFile & { encoding: ReturnType<typeof encodingOf> };

/**
 * The paths at which a main file can be, in levels from the weakest to the strongest: the
 * distribution's, the machine's and the user's. Within a level, only the first that exists counts.
 */
export type Places = string[][];

/** Where PipeWire looks for the configuration of this name. */
export function placesOf(name: string): Places {
  const {
    PIPEWIRE_CONFIG_DIR,
    PIPEWIRE_CONFIG_PREFIX: prefix = '',
    PIPEWIRE_NO_CONFIG,
    XDG_CONFIG_HOME,
  } = process.env;
  if (isAbsolute(prefix || name)) return [[join(prefix, name)]];
  const home = [...(XDG_CONFIG_HOME ? [XDG_CONFIG_HOME] : []), join(homedir(), '.config')].map(
    (folder) => join(folder, 'pipewire'),
  );
  const levels =
    PIPEWIRE_NO_CONFIG === 'true'
      ? [['/usr/share/pipewire']]
      : PIPEWIRE_CONFIG_DIR
        ? [[PIPEWIRE_CONFIG_DIR]]
        : [['/usr/share/pipewire'], ['/etc/pipewire'], home];
  return levels.map((folders) => folders.map((folder) => join(folder, prefix, name)));
}

export const exists = (path: string): Promise<boolean> => stat(path).then(Boolean, () => false);

async function firstExisting(level: string[], suffix = ''): Promise<string | undefined> {
  for (const place of level) if (await exists(place + suffix)) return place + suffix;
  return undefined;
}

/** The main file of the strongest level that has one. */
export async function findMainFile(places: Places): Promise<string | undefined> {
  return (await Promise.all(places.map((level) => firstExisting(level)))).findLast(Boolean);
}

type Location = Pick<ConfigFile, 'path' | 'dropIn'>;

/** The drop-ins of all levels. As in PipeWire, one does not hide a weaker one of the same name. */
async function findDropIns(places: Places, onMistake: OnMistake): Promise<Location[]> {
  const found: Location[] = [];
  for (const [at, level] of places.entries()) {
    const folder = await firstExisting(level, '.d');
    if (folder === undefined) continue;
    const names = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOTDIR') onMistake(folder, error);
      return [];
    });
    for (const [index, name] of names
      .filter((each) => each.endsWith('.conf'))
      .sort()
      .entries())
      found.push({ path: join(folder, name), dropIn: { level: at + 1, index } });
  }
  return found;
}

async function readFile(location: Location, onOddity: OnMistake): Promise<SavedFile> {
  const { path } = location;
  const file = await stat(path);
  if (!file.isFile() || file.size > MAX_FILE_BYTES)
    throw new Error('A configuration is a regular file of at most 4 MiB.');
  // Node loses the fd of an asynchronous open if the worker that asked for it ends meanwhile.
  const bytes = readFileSync(path);
  const { outline, foreignSyntax } = outlineSpaJson(bytes);
  if (!isObject(outline.value))
    throw foreignSyntax ?? new Error('A configuration is an object of sections.');
  // Whatever else is odd probably follows from the foreign syntax.
  const oddities = foreignSyntax
    ? [`${foreignSyntax.message} It is read as data, so settings near it may count for nothing.`]
    : odditiesOf(outline);
  for (const oddity of oddities) onOddity(path, new Error(oddity));
  return { ...location, encoding: encodingOf(bytes), outline };
}

/**
 * The main file, if there is one, and then the drop-ins, in the order in which they apply.
 * `onOddity` hears of text that PipeWire accepts, but that cannot do what its writer meant.
 */
export async function readFiles(
  places: Places,
  onMistake: OnMistake,
  onOddity: OnMistake,
): Promise<SavedFile[]> {
  const [main, dropIns] = await Promise.all([findMainFile(places), findDropIns(places, onMistake)]);
  const files: SavedFile[] = [];
  for (const location of main === undefined ? dropIns : [{ path: main }, ...dropIns]) {
    try {
      files.push(await readFile(location, onOddity));
    } catch (error) {
      onMistake(location.path, error as Error);
    }
  }
  return files;
}
