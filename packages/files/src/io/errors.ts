import { getSystemErrorMap, inspect } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** An error of the system or of a stream, as one of ours. `failure` is like "a.wav cannot be read". */
export function ioError(failure: string, cause: unknown): PipeWireError {
  const { code, message = String(cause) } = Object(cause) as NodeJS.ErrnoException;
  // Node's message has the call and the path too, and for a pipe it lacks the reason.
  const known = [...getSystemErrorMap().values()].find(([name]) => name === code);
  const reason = known?.[1] ?? message.replace(/\.$/, '');
  const errno = /^E[A-Z]+$/.test(String(code)) ? code! : 'ERR_SYSTEM';
  return new PipeWireError(errno, `${failure}: ${reason}.`, { cause });
}

export function invalidArgument(name: string, expected: string, value: unknown): PipeWireError {
  const shown = inspect(value, { depth: 0, maxArrayLength: 8, maxStringLength: 80 });
  const message = `${name} must be ${expected}, but is ${shown.replace(/\s+/g, ' ')}.`;
  return new PipeWireError('ERR_INVALID_ARGUMENT', message);
}

export function checkOptions(options: object): void {
  if (typeof options !== 'object' || !options)
    throw invalidArgument('options', 'an object', options);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && typeof signal?.addEventListener !== 'function')
    throw invalidArgument('signal', 'an AbortSignal', signal);
}
