// Loads the codecs that are files of their packages, which a bundler does not take along.
import { createRequire } from 'node:module';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** Gives the path of a file in an installed package. `purpose` is like "Writing FLAC". */
export function installedFile(purpose: string, packageName: string, file: string): string {
  try {
    return createRequire(import.meta.url).resolve(`${packageName}/${file}`);
  } catch (cause) {
    const message =
      `${purpose} needs the package ${packageName}, which is not installed. A bundle cannot ` +
      `contain this package: keep it in a node_modules folder beside or above the bundle.`;
    throw new PipeWireError('ERR_MISSING_LIBRARY', message, { cause });
  }
}
