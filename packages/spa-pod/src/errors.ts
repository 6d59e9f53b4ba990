import { spellOutControls } from './control-codes.js';
import type { ErrorCode } from './error-code.js';

/**
 * The base of every error that pipewire-ts raises. Test `code`, which is stable, not `message`.
 *
 * @example
 * ```ts
 * try {
 *   await connect();
 * } catch (error) {
 *   if (!(error instanceof PipeWireError) || error.code !== 'ERR_NO_DAEMON') throw error;
 *   console.log('PipeWire is not running.');
 * }
 * ```
 */
export class PipeWireError extends Error {
  /** The name of the error's class, as stack traces show it. */
  override name = 'PipeWireError';
  /** An {@link ErrorCode}, an errno's name such as `EACCES`, or a code that a plugin has chosen. */
  // `string & {}` accepts any string, and keeps the known codes among an editor's suggestions.
  readonly code: ErrorCode | (string & {});

  /**
   * Makes an error with any `code`. A plugin can throw one, and its host receives the same code.
   * Control codes in `message` are spelt out, as messages quote the text of other programs.
   */
  constructor(code: ErrorCode | (string & {}), message: string, options?: ErrorOptions) {
    super(typeof message === 'string' ? spellOutControls(message) : message, options);
    this.code = code;
  }
}

/** Bytes that are no valid POD, or a value that cannot become one. The code is `ERR_INVALID_POD`. */
export class PodError extends PipeWireError {
  override name = 'PodError';

  /** `message` says what was expected, and what came. */
  constructor(message: string) {
    super('ERR_INVALID_POD', message);
  }
}
