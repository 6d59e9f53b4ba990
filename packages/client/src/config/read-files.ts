// From the name that a caller gives to the files of that configuration.
import { resolve } from 'node:path';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../errors.js';
import {
  exists,
  findMainFile,
  placesOf,
  readFiles,
  type ConfigFile,
  type OnMistake,
  type Places,
} from './files.js';

/** The options of {@link readConfigFiles}, which {@link readConfig} takes too. */
export interface ConfigFilesOptions {
  /**
   * A subfolder of PipeWire's configuration folders, or an absolute path, in which to look for the
   * name. The default is `PIPEWIRE_CONFIG_PREFIX`.
   */
  prefix?: string;
  /**
   * Hears of text that PipeWire accepts but that counts for nothing, such as a `//` comment or a
   * misspelt section. The code is `ERR_INVALID_CONFIG`. By default each is a process warning.
   */
  onWarning?: (warning: PipeWireError) => void;
}

const errorIn = (path: string, mistake: Error): PipeWireError =>
  new PipeWireError('ERR_INVALID_CONFIG', `${path}: ${mistake.message}`, { cause: mistake });

export function refuse(path: string, mistake: Error): never {
  throw errorIn(path, mistake);
}

/** Checks a caller's arguments, and that the main file exists. */
export async function locate(
  name: string,
  options: ConfigFilesOptions,
): Promise<{ places: Places; main: string; warn: OnMistake }> {
  if (typeof name !== 'string' || !/^[^\0]+$/.test(name))
    throw invalidArgument('name', "a file's name or path", name);
  if (typeof options !== 'object' || options === null)
    throw invalidArgument('options', 'an object', options);
  const { prefix, onWarning = (warning) => process.emitWarning(warning) } = options;
  if (prefix !== undefined && typeof prefix !== 'string')
    throw invalidArgument('prefix', 'a folder', prefix);
  if (typeof onWarning !== 'function') throw invalidArgument('onWarning', 'a function', onWarning);
  const isPath = name.startsWith('/') || (!prefix && (name.includes('/') || (await exists(name))));
  const places = isPath ? [[resolve(name)]] : placesOf(name, prefix);
  const main = await findMainFile(places);
  if (main) return { places, main, warn: (path, mistake) => onWarning(errorIn(path, mistake)) };
  throw new PipeWireError(
    'ERR_INVALID_CONFIG',
    `There is no configuration file ${places.flat().join(' or ')}.`,
  );
}

/**
 * Reads the files of a configuration without merging them, for a tool that shows where a setting
 * comes from. The main file is first. As in PipeWire, a broken drop-in is left out with a warning.
 * @param name A path or a name, as for {@link readConfig}.
 * @throws `ERR_INVALID_CONFIG` if the main file is missing, malformed or larger than 4 MiB.
 * @example
 * ```ts
 * for (const { path, outline } of await readConfigFiles('pipewire.conf'))
 *   for (const { key, line } of outline.parts) console.log(`${path}:${line}: ${key}`);
 * ```
 */
export async function readConfigFiles(
  name: string,
  options: ConfigFilesOptions = {},
): Promise<ConfigFile[]> {
  const { places, main, warn } = await locate(name, options);
  const onMistake: OnMistake = (path, cause) =>
    path === main
      ? refuse(path, cause)
      : warn(path, new Error(`${cause.message} It is left out.`, { cause }));
  return readFiles(places, onMistake, warn);
}
