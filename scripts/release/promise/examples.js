import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { typeScriptIn } from '../sources.js';
import { compile, errorsOf } from './program.js';

/** Makes a compiled example leave a file beside itself when it is loaded. */
const MARK = `import { writeFileSync as markAsRun } from 'node:fs';
markAsRun(new URL(import.meta.url + '.ran'), '');
`;

/** Compiles a baseline's examples against today's packages into `outDir`, and gives the errors. */
export function compileExamples({ examples }, outDir) {
  const program = compile(typeScriptIn(examples), {
    skipLibCheck: true,
    rootDir: examples,
    outDir,
  });
  program.emit(undefined, (path, text) => ts.sys.writeFile(path, MARK + text));
  return errorsOf(program);
}

/** The names, such as `guides/echo`, of the examples in `outDir` that nothing has loaded. */
export const examplesNotRun = ({ examples }, outDir) =>
  typeScriptIn(examples)
    .map((path) => relative(examples, path).replace(/\.ts$/, ''))
    .filter((name) => !existsSync(join(outDir, `${name}.js.ran`)));
