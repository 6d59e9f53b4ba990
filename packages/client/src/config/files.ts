import { readFileSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { parseSpaJson, type SpaJson } from '@pipewire-ts/spa-pod';

const MAX_FILE_BYTES = 4 << 20;

export type JsonObject = Record<string, SpaJson>;

export const asObject = (value: SpaJson | undefined): JsonObject =>
  typeof value === 'object' && value && !Array.isArray(value) ? value : {};

/** From the weakest level to the strongest. Within a level, only the first folder that fits counts. */
function searchLevels(name: string): string[][] {
  const {
    PIPEWIRE_CONFIG_DIR,
    PIPEWIRE_CONFIG_PREFIX: prefix = '',
    PIPEWIRE_NO_CONFIG,
    XDG_CONFIG_HOME,
  } = process.env;
  if (isAbsolute(prefix || name)) return [[prefix || '/']];
  const home = [...(XDG_CONFIG_HOME ? [XDG_CONFIG_HOME] : []), join(homedir(), '.config')].map(
    (folder) => join(folder, 'pipewire'),
  );
  const levels =
    PIPEWIRE_NO_CONFIG === 'true'
      ? [['/usr/share/pipewire']]
      : PIPEWIRE_CONFIG_DIR
        ? [[PIPEWIRE_CONFIG_DIR]]
        : [['/usr/share/pipewire'], ['/etc/pipewire'], home];
  return levels.map((folders) => folders.map((folder) => join(folder, prefix)));
}

/** At each level that has it. */
async function locate(name: string): Promise<string[]> {
  const exists = (path: string): Promise<string[]> =>
    stat(path).then(
      () => [path],
      () => [],
    );
  const firstOf = async (folders: string[]): Promise<string[]> =>
    (await Promise.all(folders.map((folder) => exists(join(folder, name))))).flat().slice(0, 1);
  return (await Promise.all(searchLevels(name).map(firstOf))).flat();
}

/** Like other PipeWire programs, we play on without a file that is broken. */
async function read(path: string): Promise<JsonObject> {
  try {
    const file = await stat(path);
    if (!file.isFile() || file.size > MAX_FILE_BYTES)
      throw new Error('It must be a regular file of at most 4 MiB.');
    // Node loses the fd of an asynchronous open if the worker that asked for it ends meanwhile.
    return asObject(parseSpaJson(readFileSync(path)));
  } catch (error) {
    process.emitWarning(`Ignoring ${path}: ${(error as Error).message}`, 'PipeWireWarning');
    return {};
  }
}

/** The client's main file and then its drop-ins, in the order in which they apply. */
export async function readClientConfig(): Promise<JsonObject[]> {
  const wanted = process.env.PIPEWIRE_CONFIG_NAME;
  const name = wanted && (await locate(wanted)).length > 0 ? wanted : 'client.conf';
  const dropIns = async (folder: string): Promise<string[]> =>
    (await readdir(folder).catch(() => []))
      .filter((file) => file.endsWith('.conf'))
      .sort()
      .map((file) => join(folder, file));
  const [mains, folders] = await Promise.all([locate(name), locate(`${name}.d`)]);
  return Promise.all(
    [...mains.slice(-1), ...(await Promise.all(folders.map(dropIns))).flat()].map(read),
  );
}
