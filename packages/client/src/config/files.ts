// Finds and reads the files of a configuration: the main file, and then its drop-ins.
import { readFileSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { parseSpaJson } from '@pipewire-ts/spa-pod';
import { isObject, type JsonObject } from './values.js';

const MAX_FILE_BYTES = 4 << 20;

/** Hears of a mistake in a file. If it returns, the faulty file, section or pattern is left out. */
export type OnMistake = (path: string, mistake: Error) => void;

export interface ConfigFile {
  path: string;
  sections: JsonObject;
}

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

/** One path for each level that has a match. */
async function existingAt(places: Places, suffix = ''): Promise<string[]> {
  const firstOf = async (level: string[]): Promise<string[]> => {
    for (const place of level) if (await exists(place + suffix)) return [place + suffix];
    return [];
  };
  return (await Promise.all(places.map(firstOf))).flat();
}

/** The main file of the strongest level that has one. */
export async function findMainFile(places: Places): Promise<string | undefined> {
  return (await existingAt(places)).at(-1);
}

/** The drop-ins of all levels. As in PipeWire, one does not hide a weaker one of the same name. */
async function findDropIns(places: Places, onMistake: OnMistake): Promise<string[]> {
  const paths: string[] = [];
  for (const folder of await existingAt(places, '.d')) {
    const names = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOTDIR') onMistake(folder, error);
      return [];
    });
    for (const name of names.sort()) if (name.endsWith('.conf')) paths.push(join(folder, name));
  }
  return paths;
}

async function readSections(path: string): Promise<JsonObject> {
  const file = await stat(path);
  if (!file.isFile() || file.size > MAX_FILE_BYTES)
    throw new Error('A configuration is a regular file of at most 4 MiB.');
  // Node loses the fd of an asynchronous open if the worker that asked for it ends meanwhile.
  const sections = parseSpaJson(readFileSync(path));
  if (!isObject(sections)) throw new Error('A configuration is an object of sections.');
  return sections;
}

/** The main file, if there is one, and then the drop-ins, in the order in which they apply. */
export async function readFiles(places: Places, onMistake: OnMistake): Promise<ConfigFile[]> {
  const [main, dropIns] = await Promise.all([findMainFile(places), findDropIns(places, onMistake)]);
  const files: ConfigFile[] = [];
  for (const path of main === undefined ? dropIns : [main, ...dropIns]) {
    try {
      files.push({ path, sections: await readSections(path) });
    } catch (error) {
      onMistake(path, error as Error);
    }
  }
  return files;
}
