import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/**
 * The path of the addon for this machine, in the package or bundled app at `root`.
 * @throws If there is none.
 */
export function findAddon(root: string): string {
  // The two variables have the names that `node-gyp-build` gives them.
  const { LIBC, '@PIPEWIRE_TS/NATIVE_CORE_PREBUILD': override } = process.env;
  const otherRoot = override && isOwnPackage(root) ? override : undefined;
  const libc = LIBC || (existsSync('/etc/alpine-release') ? 'musl' : 'glibc');
  // A release names each addon's libc. One that was compiled on this machine names none.
  const prebuildsOf = (folder: string): string[] =>
    [`pipewire-ts.${libc}.node`, 'pipewire-ts.node'].map((name) =>
      join(folder, `prebuilds/linux-${process.arch}`, name),
    );
  const paths = [
    ...(otherRoot ? [join(otherRoot, 'build/Release/pipewire_ts.node')] : []),
    ...prebuildsOf(otherRoot || root),
    ...prebuildsOf(dirname(process.execPath)),
  ];
  const found = paths.find((path) => existsSync(path));
  if (!found) throw new Error(`None of these files exists: ${paths.join(', ')}`);
  return found;
}

/** A bundled app keeps to the addon that was copied beside it. */
function isOwnPackage(root: string): boolean {
  const manifest = join(root, 'package.json');
  if (!existsSync(manifest)) return false;
  const { name } = JSON.parse(readFileSync(manifest, 'utf8')) as { name?: string };
  return name === '@pipewire-ts/native-core';
}
