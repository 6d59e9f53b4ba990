import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
/** Where `npm run pack` leaves the tarballs. */
export const RELEASE = join(ROOT, 'release');

/** The manifest of each package and app of a checkout, with its `folder` and its `tarball`. */
export const workspacesIn = (root) =>
  ['packages', 'apps']
    .flatMap((parent) => readdirSync(join(root, parent)).map((name) => join(root, parent, name)))
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map(manifestIn);

export const publishedIn = (root) => workspacesIn(root).filter((manifest) => !manifest.private);

export const published = publishedIn(ROOT);

/** Those of them that offer users an API. The engine is only for its siblings. */
export const libraries = published.filter(
  ({ name, exports }) => exports && name !== '@pipewire-ts/engine',
);

export const bundle = manifestIn(ROOT);

export function manifestIn(folder) {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const stem = manifest.name.replace('@', '').replace('/', '-');
  return { ...manifest, folder, tarball: join(RELEASE, `${stem}-${manifest.version}.tgz`) };
}
