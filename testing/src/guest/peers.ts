import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { drmHeaders } from '../drm-headers.js';
import { releases } from '../release.js';

/** Compiles the `*.peer.c` of all packages in a checkout, which a guest would be slow at. */
export function prepareGuestPeers(checkout: string): void {
  const release = releases.at(-1)!;
  if (!release.prepared || !drmHeaders.prepared) return;
  const packages = join(checkout, 'packages');
  const folders = readdirSync(packages).map((name) => join(packages, name, 'test'));
  for (const folder of folders.filter(existsSync)) {
    for (const name of readdirSync(folder))
      if (name.endsWith('.peer.c')) release.peerProgram(join(folder, name));
  }
}
