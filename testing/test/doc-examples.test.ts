// Compiles each `@example` of each package against the built types, in strict mode.
//
// An example is a module in a `ts` or `js` fence. It may use without an import:
// - whatever a public entry exports; if two export a name, the example's package wins
// - the names in GIVEN
// Anything else needs an import or a `declare`.
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { typeScriptIn } from '../../scripts/release/sources.js';
import { libraries, ROOT } from '../../scripts/release/workspaces.js';

const GIVEN = `
  declare const core: import('@pipewire-ts/client').Core;
  declare const graph: import('@pipewire-ts/client').Graph;
  /** These stand for the reader's code. */
  declare const draw: (...values: unknown[]) => any;
  declare const encode: typeof draw, play: typeof draw, send: typeof draw, show: typeof draw;`;

const options = {
  ...{ target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.NodeNext, types: ['node'] },
  ...{ lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'] },
  ...{ strict: true, skipLibCheck: true, checkJs: true, noEmit: true },
};

function examplesIn(source) {
  const tags = source.replace(/^ *\* ?(?!\/)/gm, '').matchAll(/@example\b([^]*?)(?=^@\w|\*\/)/gm);
  return [...tags].flatMap(([, text]) => {
    const fences = [...text.matchAll(/^```(\w*)\n([^]*?)^```/gm)];
    if (fences.length === 0) return [{ language: 'ts', code: text }];
    return fences
      .map(([, language, code]) => ({
        language: /^j(s|ava)/.test(language) ? 'js' : language,
        code,
      }))
      .filter(({ language }) => /^(|js|ts|typescript)$/.test(language));
  });
}

const entries = libraries.map(({ folder }) => join(folder, 'dist/index.d.ts'));
const built = ts.createProgram(entries, options);
const exportsByPackage = libraries.map(({ name }, i) => {
  const checker = built.getTypeChecker();
  const entry = checker.getSymbolAtLocation(built.getSourceFile(entries[i]));
  return { name, names: checker.getExportsOfModule(entry).map((symbol) => symbol.name) };
});

/** The example, with an import for each exported name that it mentions and does not declare. */
function withImports(code, home) {
  const [mentioned, declared] = [new Set(), new Set(['default'])];
  const visit = (node) => {
    if (ts.isIdentifier(node)) mentioned.add(node.text);
    const declares = /^(Variable|Function|Class|Interface|TypeAlias)Declaration$|^Import|^BindingE/;
    if (node.name && declares.test(ts.SyntaxKind[node.kind])) declared.add(node.name.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('example.ts', code, ts.ScriptTarget.Latest));
  const imports = [...mentioned].flatMap((name) => {
    const owners = exportsByPackage.filter(({ names }) => names.includes(name));
    const owner = owners.find((each) => each.name === home) ?? owners[0];
    return owner && !declared.has(name) ? `import { ${name} } from '${owner.name}';` : [];
  });
  return [code, ...imports, 'export {};'].join('\n');
}

/** The compiler's complaints, each with the file that has the example. */
function problemsOf(examples) {
  const files = new Map(
    examples.map((example, i) => [
      join(ROOT, `example-${i}.${example.language === 'js' ? 'js' : 'ts'}`),
      { ...example, text: withImports(example.code, example.home) },
    ]),
  ).set(join(ROOT, 'given.d.ts'), { path: 'GIVEN', text: GIVEN });
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.readFile = (path) => files.get(path)?.text ?? ts.sys.readFile(path);
  host.getSourceFile = (path, ...rest) => built.getSourceFile(path) ?? getSourceFile(path, ...rest);
  const program = ts.createProgram([...files.keys()], options, host);
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file?.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
    const message = ts.flattenDiagnosticMessageText(messageText, ' ');
    return `${files.get(file?.fileName)?.path}: ${message} In: ${line?.trim()}`;
  });
}

const examples = libraries.flatMap(({ name: home, folder }) =>
  typeScriptIn(join(folder, 'src')).flatMap((path) =>
    examplesIn(readFileSync(path, 'utf8')).map((example) => ({
      ...example,
      home,
      path: relative(ROOT, path),
    })),
  ),
);

test('every example compiles', () => {
  expect(problemsOf(examples)).toEqual([]);
});

test('every package has an example', () => {
  const names = libraries.map(({ name }) => name);
  expect(names.filter((name) => !examples.some(({ home }) => home === name))).toEqual([]);
});

test('a wrong option, and a name that nothing exports, are found', () => {
  const source = `/**
   * @example
   * \`\`\`ts
   * await openGraph(core, { timeOut: 1 });
   * \`\`\`
   * @example openGrahp(core);
   */`;
  expect(problemsOf(examplesIn(source))).toEqual([
    expect.stringContaining("'timeOut' does not exist"),
    expect.stringContaining("Cannot find name 'openGrahp'"),
  ]);
});
