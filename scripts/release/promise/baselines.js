// A baseline is a folder in api/released that records what one release offered.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../workspaces.js';

export const RELEASED = join(ROOT, 'api/released');
/** The commit of the first release, whose baseline can never be absent. */
const FIRST = '1b78a92';

/** The paths of a baseline's parts. */
export const partsOf = (folder) => ({
  /** One line for each thing that is offered, types aside. */
  offers: join(folder, 'offers.txt'),
  /** Gives the file in `types` for each module. */
  entries: join(folder, 'entries.json'),
  types: join(folder, 'types'),
  examples: join(folder, 'examples'),
});

/** Throws if a part of the baseline is missing. */
export function readBaseline(parent, name) {
  const parts = partsOf(join(parent, name));
  const missing = Object.values(parts).find((path) => !existsSync(path));
  if (missing)
    throw new Error(
      `The record of release ${name} lacks ${missing}. Restore it with "git restore api/released", ` +
        `or build that release and run "npm run api:keep -- ${name} FOLDER".`,
    );
  return {
    ...parts,
    name,
    offers: readFileSync(parts.offers, 'utf8').trimEnd().split('\n'),
    entries: JSON.parse(readFileSync(parts.entries, 'utf8')),
  };
}

export function readBaselines(parent = RELEASED) {
  const names = new Set([FIRST, ...(existsSync(parent) ? readdirSync(parent) : [])]);
  return [...names].map((name) => readBaseline(parent, name));
}
