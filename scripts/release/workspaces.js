import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
/** Where `npm run pack` leaves the tarballs. */
export const RELEASE = join(ROOT, 'release');

/** The manifest of each workspace that is published, with its `folder` and its `tarball`. */
export const published = ['packages', 'apps']
  .flatMap((parent) => readdirSync(join(ROOT, parent)).map((name) => join(ROOT, parent, name)))
  .filter((folder) => existsSync(join(folder, 'package.json')))
  .map(describe)
  .filter((manifest) => !manifest.private);

/** Those of them that offer users an API. The engine is only for its siblings. */
export const libraries = published.filter(
  ({ name, exports }) => exports && name !== '@pipewire-ts/engine',
);

export const bundle = describe(ROOT);

function describe(folder) {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const stem = manifest.name.replace('@', '').replace('/', '-');
  return { ...manifest, folder, tarball: join(RELEASE, `${stem}-${manifest.version}.tgz`) };
}
