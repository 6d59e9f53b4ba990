import { PipeWireError } from '@pipewire-ts/spa-pod';
import { inspect } from 'node:util';

const CODES: Record<string, string> = {
  EACCES: 'ERR_PERMISSION_DENIED',
  EPERM: 'ERR_PERMISSION_DENIED',
  ENOENT: 'ERR_NOT_FOUND',
  EBADF: 'ERR_INVALID_ARGUMENT',
  EINVAL: 'ERR_INVALID_ARGUMENT',
  ENOSYS: 'ERR_UNSUPPORTED',
  ENOTSUP: 'ERR_UNSUPPORTED',
  ENOTTY: 'ERR_UNSUPPORTED',
};

/** The errno's name, for an error from the system. */
export function errnoOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}

/** Says "Cannot `action`", with an error from the system as the cause. */
export function failure(action: string, cause: unknown, code?: string): PipeWireError {
  if (cause instanceof PipeWireError) return cause;
  const message = `Cannot ${action}: ${(cause as Error).message}`;
  return new PipeWireError(code ?? CODES[errnoOf(cause)] ?? 'ERR_SYSTEM', message, { cause });
}

/** Runs system calls, and throws their error as a {@link failure}. */
export function attempt<Result>(action: string, calls: () => Result, code?: string): Result {
  try {
    return calls();
  } catch (cause) {
    throw failure(action, cause, code);
  }
}

export function invalid(expected: string, value: unknown): PipeWireError {
  return new PipeWireError('ERR_INVALID_ARGUMENT', `Expected ${expected}, got ${inspect(value)}`);
}

export function closed(what: string): PipeWireError {
  return new PipeWireError('ERR_CLOSED', `The ${what} is closed`);
}

export function checkInteger(what: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw invalid(`${what} from ${least} to ${most}`, value);
  }
}

export function checkFd(fd: number): void {
  checkInteger('a file descriptor', fd, 0, 2 ** 31 - 1);
}

export function checkUint64(what: string, value: bigint): void {
  if (typeof value !== 'bigint' || BigInt.asUintN(64, value) !== value) {
    throw invalid(`${what} as an unsigned bigint of 64 bits`, value);
  }
}
