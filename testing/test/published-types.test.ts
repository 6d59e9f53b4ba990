import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { entriesOf, isInternal } from '../../scripts/release/entries.js';
import { libraries, ROOT } from '../../scripts/release/workspaces.js';

/** The bundler of types tells equal names apart as `Session$1`. */
const PRIVATE_NAME = /^(Session|Channel)(\$\d+)?$/;

/** What a declaration file, and the chunks that it imports, name that is not for users. */
function leaksOf(entry) {
  const [files, leaks] = [new Set([entry]), new Set()];
  for (const path of files) {
    const text = readFileSync(path, 'utf8');
    const leak = (name) => leaks.add(`${relative(ROOT, path)}: ${name}`);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith('.')) files.add(join(dirname(path), fileName.replace(/js$/, 'd.ts')));
      if (isInternal(fileName)) leak(fileName);
    }
    const visit = (node) => {
      if (ts.isIdentifier(node) && PRIVATE_NAME.test(node.text)) leak(node.text);
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest));
  }
  return [...leaks];
}

const entries = libraries
  .flatMap(entriesOf)
  .filter(({ specifier, types }) => types && !isInternal(specifier))
  .map(({ specifier, types }) => [specifier, types]);

test.each(entries)('the types of %s name nothing internal', (_, path) => {
  expect(leaksOf(path)).toEqual([]);
});

test('the search finds what the internal entries name', () => {
  const leaks = (folder, file) => leaksOf(join(ROOT, 'packages', folder, 'dist', file)).join();
  expect(leaks('client', 'internal.d.ts')).toMatch(/: Session/);
  expect(leaks('engine', 'index.d.ts')).toMatch(/: @pipewire-ts\/native-core\/internal/);
});
