import { constants } from 'node:os';

export type Errno = keyof typeof constants.errno;

/** What a client is told when its request cannot be served. */
export class Refusal extends Error {
  /** A negative errno. */
  readonly result: number;

  constructor(errno: Errno | number, message: string) {
    super(message);
    this.result = typeof errno === 'number' ? errno : -constants.errno[errno];
  }

  static from(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    const errno = Object.hasOwn(constants.errno, code)
      ? code
      : code === 'ERR_NOT_FOUND'
        ? 'ENOENT'
        : 'EINVAL';
    return new Refusal(errno as Errno, message);
  }
}
