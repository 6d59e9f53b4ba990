import { stat } from 'node:fs/promises';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { NodeContext } from '../node-type.js';

/** The size of a file. Refuses what is no file, since reading a FIFO could take for ever. */
export async function sizeOfFile(path: string): Promise<number> {
  const stats = await stat(path).catch((cause: Error & { code: string }) => {
    const where = path.startsWith('/') ? '' : ` from the folder ${process.cwd()}`;
    const reason = cause.code === 'ENOENT' ? 'There is no such file' : cause.message;
    const hint = /^[~$]/.test(path) ? ' Neither ~ nor a variable is expanded.' : '';
    const message = `Cannot open ${path}${where}: ${reason}.${hint}`;
    throw new PipeWireError(cause.code, message, { cause });
  });
  if (stats.isFile() && stats.size > 0) return stats.size;
  const fault = stats.isFile() ? 'is empty' : 'is not a regular file';
  throw new PipeWireError('ERR_INVALID_FILE', `${path} ${fault}.`);
}

type Reader<Content> = (path: string, context: NodeContext) => Promise<Content>;

/** Makes `read` run once for each path in a graph, however many nodes name that path. */
export function oncePerGraph<Content>(read: Reader<Content>): Reader<Content> {
  const graphs = new WeakMap<NodeContext, Map<string, Promise<Content>>>();
  return (path, context) => {
    const files = graphs.get(context) ?? new Map<string, Promise<Content>>();
    if (!files.has(path)) graphs.set(context, files.set(path, read(path, context)));
    return files.get(path)!;
  };
}
