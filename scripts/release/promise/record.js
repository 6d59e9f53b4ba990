import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { publishedIn } from '../workspaces.js';
import { partsOf } from './baselines.js';
import { entriesOf } from '../entries.js';
import { offersOf } from './offers.js';

const printer = ts.createPrinter({ removeComments: true });

/** Copies the modules' declarations without comments, and makes them import only each other. */
function copyTypes(root, destination) {
  const entries = publishedIn(root).flatMap(entriesOf);
  const sources = new Map(entries.map(({ specifier, types }) => [specifier, types]));
  const copyOf = (source) =>
    join(destination, relative(root, source).replace(/^\w+\/|dist\//g, ''));
  const pending = new Set(sources.values());
  for (const source of pending) {
    const file = ts.createSourceFile(source, readFileSync(source, 'utf8'), ts.ScriptTarget.Latest);
    let text = printer.printFile(file);
    for (const { fileName, pos } of ts.preProcessFile(text).importedFiles.reverse()) {
      const imported = fileName.startsWith('.')
        ? join(dirname(source), fileName.replace(/\.js$/, '.d.ts'))
        : sources.get(fileName);
      if (!imported) continue;
      pending.add(imported);
      const path = relative(dirname(copyOf(source)), copyOf(imported)).replace(/\.d\.ts$/, '.js');
      const specifier = path === basename(path) ? `./${path}` : path;
      text = text.slice(0, pos) + text.slice(pos).replace(fileName, specifier);
    }
    mkdirSync(dirname(copyOf(source)), { recursive: true });
    writeFileSync(copyOf(source), text);
  }
  return Object.fromEntries(
    [...sources].map(([specifier, source]) => [specifier, relative(destination, copyOf(source))]),
  );
}

/** Writes the baseline of the built checkout `root` into the new folder `folder`. */
export async function recordBaseline(root, folder) {
  if (existsSync(folder))
    throw new Error(`${folder} exists, and a release's record never changes.`);
  const parts = partsOf(folder);
  const offers = await offersOf(root);
  const entries = copyTypes(root, parts.types);
  writeFileSync(parts.entries, `${JSON.stringify(entries, null, 2)}\n`);
  writeFileSync(parts.offers, `${offers.join('\n')}\n`);
  cpSync(join(root, 'apps/examples/src'), parts.examples, { recursive: true });
}
