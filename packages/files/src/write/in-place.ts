import { randomUUID } from 'node:crypto';
import { constants, type BigIntStats } from 'node:fs';
import { access, lstat, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ioError } from '../io/errors.js';

const OPEN_FILES = '/proc/self/fd';

/** The list of the process's open files also shows a reader behind a generator or a stream. */
async function isBeingRead(file: BigIntStats): Promise<boolean> {
  const reads = async (link: string): Promise<boolean> => {
    const { dev, ino } = await stat(link, { bigint: true });
    return (
      dev === file.dev && ino === file.ino && ((await lstat(link)).mode & constants.S_IRUSR) > 0
    );
  };
  for (const fd of await readdir(OPEN_FILES).catch(() => []))
    if (await reads(join(OPEN_FILES, fd)).catch(() => false)) return true;
  return false;
}

/**
 * Lets `write` write to a path. If this process is reading that file, `write` gets another path, and
 * the new file takes the old one's place only when it is complete.
 */
export async function sparingReaders(
  path: string,
  write: (path: string) => Promise<void>,
): Promise<void> {
  const file = await stat(path, { bigint: true }).catch(() => undefined);
  if (!file?.isFile() || !(await isBeingRead(file))) return write(path);
  const failed = (error: unknown): never => {
    throw ioError(`${path} cannot be replaced`, error);
  };
  await access(path, constants.W_OK).catch(failed);
  const original = await realpath(path).catch(failed);
  const draft = join(dirname(original), `.pipewire-ts-${randomUUID()}`);
  try {
    const handle = await open(draft, 'wx', constants.S_IRUSR | constants.S_IWUSR).catch(failed);
    try {
      await write(draft).catch((error: unknown) => {
        // The message of a failed write would speak of the draft, which is not kept.
        if (error instanceof Error && error.message.startsWith(draft)) failed(error.cause ?? error);
        throw error;
      });
      await handle.chmod(Number(file.mode)).catch(() => {});
      await handle.datasync().catch(failed);
    } finally {
      await handle.close();
    }
    await rename(draft, original).catch(failed);
  } finally {
    await rm(draft, { force: true });
  }
}
