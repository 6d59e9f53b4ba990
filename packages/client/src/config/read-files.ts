// From the name that a caller gives to the files of that configuration.
import { resolve } from 'node:path';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../errors.js';
import {
  findMainFile,
  placesOf,
  readFiles,
  type ConfigFile,
  type OnMistake,
  type Places,
} from './files.js';
import type { ReadConfigOptions } from './read-config.js';

const errorIn = (path: string, mistake: Error): PipeWireError =>
  new PipeWireError('ERR_INVALID_CONFIG', `${path}: ${mistake.message}`, { cause: mistake });

export function refuse(path: string, mistake: Error): never {
  throw errorIn(path, mistake);
}

/** Checks a caller's arguments, and that the main file exists. */
export async function locate(
  name: string,
  options: ReadConfigOptions,
  isPath: () => boolean | Promise<boolean>,
): Promise<{ places: Places; main: string; warn: OnMistake }> {
  if (typeof name !== 'string' || !/^[^\0]+$/.test(name))
    throw invalidArgument('name', "a file's name or path", name);
  if (typeof options !== 'object' || options === null)
    throw invalidArgument('options', 'an object', options);
  const { onWarning = (warning) => process.emitWarning(warning) } = options;
  if (typeof onWarning !== 'function') throw invalidArgument('onWarning', 'a function', onWarning);
  const places = (await isPath()) ? [[resolve(name)]] : placesOf(name);
  const main = await findMainFile(places);
  if (main) return { places, main, warn: (path, mistake) => onWarning(errorIn(path, mistake)) };
  throw new PipeWireError(
    'ERR_INVALID_CONFIG',
    `There is no configuration file ${places.flat().join(' or ')}.`,
  );
}

/**
 * Reads the files that stock PipeWire finds for a name, without merging them, for a tool that shows
 * where a setting comes from. The main file is first. A broken drop-in is left out with a warning,
 * and a file that is not plain UTF-8, which stock PipeWire cannot read, gets a warning too.
 * @param name A name in PipeWire's configuration folders, or a path that begins with `/`, `./` or `../`.
 * @throws `ERR_INVALID_CONFIG` if the main file is missing, malformed or larger than 4 MiB.
 * @example
 * ```ts
 * for (const { path, outline } of await readConfigFiles('pipewire.conf'))
 *   for (const { key, line } of outline.parts) console.log(`${path}:${line}: ${key}`);
 * ```
 */
export async function readConfigFiles(
  name: string,
  options: Pick<ReadConfigOptions, 'onWarning'> = {},
): Promise<ConfigFile[]> {
  const { places, main, warn } = await locate(name, options, () => /^\.{0,2}\//.test(name));
  const onMistake: OnMistake = (path, cause) =>
    path === main
      ? refuse(path, cause)
      : warn(path, new Error(`${cause.message} It is left out.`, { cause }));
  return (await readFiles(places, onMistake, warn)).map(({ encoding, ...file }) => {
    const problem = `The file is ${encoding}, which stock PipeWire cannot read. Save it as plain UTF-8.`;
    if (encoding !== 'UTF-8') warn(file.path, new Error(problem));
    return file;
  });
}
