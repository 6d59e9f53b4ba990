import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../workspaces.js';

export const isDependency = (path) => path.includes('/node_modules/');

const host = ts.createCompilerHost({});
const { getSourceFile } = host;
const dependencies = new Map();
// Parsing the types of the language and of Node takes most of a small program's time.
host.getSourceFile = (path, ...rest) => {
  if (!isDependency(path)) return getSourceFile(path, ...rest);
  if (!dependencies.has(path)) dependencies.set(path, getSourceFile(path, ...rest));
  return dependencies.get(path);
};

/** Compiles files as a user's strict project would: packages are found as built, by their names. */
export const compile = (files, options) =>
  ts.createProgram(
    files,
    {
      target: ts.ScriptTarget.ES2023,
      lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
      module: ts.ModuleKind.NodeNext,
      types: ['node'],
      typeRoots: [join(ROOT, 'node_modules/@types')],
      strict: true,
      ...options,
    },
    host,
  );

/** The compiler's errors in the program's files, those of dependencies aside. */
export function errorsOf(program) {
  return program
    .getSourceFiles()
    .filter(({ fileName }) => !isDependency(fileName))
    .flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ])
    .concat(program.getOptionsDiagnostics())
    .map((diagnostic) => ts.formatDiagnostic(diagnostic, host).trim());
}
