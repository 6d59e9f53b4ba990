/** The base of every error that pipewire-ts raises. Test `code`, which is stable, not `message`. */
export class PipeWireError extends Error {
  override name = 'PipeWireError';

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Bytes that are no valid POD, or a value that cannot become one. The code is `ERR_INVALID_POD`. */
export class PodError extends PipeWireError {
  override name = 'PodError';

  constructor(message: string) {
    super('ERR_INVALID_POD', message);
  }
}
