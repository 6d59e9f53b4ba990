import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

/** The paths of the TypeScript files below a folder. */
export const typeScriptIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .sort()
    .map((name) => join(folder, name));

/** The syntax nodes of the strings in a file. */
export function literalsIn(path, text = readFileSync(path, 'utf8')) {
  const literals = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node)) literals.push(node);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true));
  return literals;
}

/** The strings in all of a package's source. */
export const literalsOf = ({ folder }) =>
  typeScriptIn(join(folder, 'src')).flatMap((path) => literalsIn(path));
