import { loadAlsa, type AlsaCalls } from '@pipewire-ts/native-core';
import { PipeWireError } from '@pipewire-ts/spa-pod';

let calls: AlsaCalls | undefined;

/** @throws `ERR_MISSING_LIBRARY` without libasound. */
export function alsa(): AlsaCalls {
  try {
    return (calls ??= loadAlsa(process.env.PWTS_LIBASOUND || 'libasound.so.2'));
  } catch (cause) {
    // The addon itself is missing, and its error has the remedy.
    if (cause instanceof PipeWireError) throw cause;
    throw new PipeWireError(
      'ERR_MISSING_LIBRARY',
      `The ALSA plugins need libasound: ${(cause as Error).message}. Install the package ` +
        'libasound2 or alsa-lib, or set PWTS_LIBASOUND to the path of the library.',
      { cause },
    );
  }
}
