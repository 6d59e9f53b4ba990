import { readFileSync } from 'node:fs';
import { libraries } from './scripts/release/workspaces.js';

/** The manual's pages, in the order of the README's table. */
const pages = readFileSync('README.md', 'utf8').match(/(?<=^\| \[.*\]\()docs\/\S+\.md/gm);

export default {
  name: 'pipewire-ts',
  entryPoints: libraries.map(({ folder }) => `${folder}/src/index.ts`),
  tsconfig: 'tsconfig.json',
  out: 'site',
  plugin: ['./scripts/typedoc-pages.js', './scripts/typedoc-comments.js'],
  readme: 'README.md',
  projectDocuments: pages,
  sortEntryPoints: false,
  searchInDocuments: true,
  searchInComments: true,
  disableSources: true,
  excludeInternal: true,
  excludeExternals: true,
  excludePrivate: true,
  excludeProtected: true,
  treatWarningsAsErrors: true,
  validation: { notDocumented: false, notExported: false, invalidLink: true, rewrittenLink: true },
};
