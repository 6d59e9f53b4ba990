import { PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from './errors.js';

/** The option of every call that can go on after a problem. */
export interface WarningOption {
  /**
   * Receives each problem that the call goes on after, such as a damaged part of a file. Throw the
   * warning to end the call instead. By default, warnings go to `process.emitWarning`.
   */
  onWarning?: (warning: PipeWireError) => void;
}

export type Warn = (code: PipeWireError['code'], message: string) => void;

/** A badly damaged file would otherwise give a warning for each of its packets. */
const MAX_WARNINGS_OF_A_KIND = 10;

const emitWarning = ({ message, code }: PipeWireError): void =>
  process.emitWarning(message, 'PipeWireWarning', code);

export function warningsTo({ onWarning = emitWarning }: WarningOption): Warn {
  if (typeof onWarning !== 'function') throw invalidArgument('onWarning', 'a function', onWarning);
  const counts = new Map<string, number>();
  return (code, message) => {
    const count = (counts.get(code) ?? 0) + 1;
    counts.set(code, count);
    if (count > MAX_WARNINGS_OF_A_KIND) return;
    const last = count === MAX_WARNINGS_OF_A_KIND ? ' More of this kind is not reported.' : '';
    onWarning(new PipeWireError(code, message + last));
  };
}
