import { constants } from 'node:os';

const MAX_MESSAGE_LENGTH = 1024;

export type Errno = keyof typeof constants.errno;

/** What a client is told when its request cannot be served. */
export class Refusal extends Error {
  /** A negative errno. */
  readonly result: number;

  constructor(errno: Errno | number, message: string) {
    // A message may quote whatever a client has sent.
    super(Buffer.from(message.slice(0, MAX_MESSAGE_LENGTH).replaceAll('\0', '')).toString());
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
