import { getSystemErrorMap, inspect } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** The daemon or its session manager refused something. The code is an errno name, such as `ENOENT`. */
export class RemoteError extends PipeWireError {
  override name = 'RemoteError';

  /** @internal */
  constructor(result: number, message: string) {
    const code =
      getSystemErrorMap().get(result)?.[0] ?? (result === -116 ? 'ESTALE' : 'ERR_REMOTE');
    super(code, `PipeWire reported ${code}: ${message}`);
  }
}

export function invalidArgument(name: string, expected: string, actual: unknown): PipeWireError {
  const shown =
    typeof actual === 'string'
      ? JSON.stringify(actual)
      : inspect(actual, { breakLength: Infinity });
  return new PipeWireError('ERR_INVALID_ARGUMENT', `${name} must be ${expected}, but is ${shown}.`);
}
