import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Adds a file to a daemon's configuration, which its programs read when they next start. */
export function addConfig(daemon, path, text) {
  const file = join(daemon.folder, path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
