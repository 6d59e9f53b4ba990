// Rewrites a module's imports and exports so that Node has less to resolve and compile. Each
// statement keeps its number of lines, so source maps stay true.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';

/** Replaces each `import { ... } from` or `export { ... } from` for which `rewrite` gives text. */
function rewriteStatements(source, keyword, rewrite) {
  const statements = new RegExp(`^${keyword} \\{([^}]*)\\} from '([^']+)';`, 'gm');
  return source.replace(statements, (statement, list, specifier) => {
    const values = list
      .split(',')
      .map((binding) => binding.trim())
      .filter((binding) => binding && !binding.startsWith('type '));
    const text = rewrite(values, specifier);
    return text === undefined ? statement : text + statement.replace(/[^\n]/g, '');
  });
}

/** An `import` of a built-in runs all of its lazy getters, which load still more of Node. */
export const takeBuiltinsDirectly = (source) =>
  rewriteStatements(source, 'import', (values, specifier) => {
    if (!specifier.startsWith('node:')) return undefined;
    const members = values.map((binding) => binding.replace(' as ', ': '));
    return `const { ${members} } = process.getBuiltinModule('${specifier}');`;
  });

/** Takes names from the first start file that has all that a statement names. */
export function preferStartFiles(source, startFiles) {
  for (const keyword of ['import', 'export']) {
    source = rewriteStatements(source, keyword, (values, specifier) => {
      if (!specifier.startsWith('@pipewire-ts/')) return undefined;
      if (values.length === 0) return '';
      const start = [...startFiles.values()].find(({ origins }) =>
        values.every((binding) => origins.get(binding.split(' ')[0])?.includes(specifier)),
      );
      return start && `${keyword} { ${values} } from '${start.specifier}';`;
    });
  }
  return source;
}

/** The `length` of a function in a module of src/: the number of its parameters before a default. */
function lengthOf(name, specifier) {
  const source = readFileSync(join('src', specifier.replace(/js$/, 'ts')), 'utf8');
  const { code } = transformSync(source, { loader: 'ts' });
  const [, parameters] = new RegExp(`function ${name}\\(([^)]*)\\)`).exec(code);
  return parameters.split(',').filter((parameter) => /^\s*\w+$/.test(parameter)).length;
}

/** Exports each of these asynchronous functions through `onFirstUse` of the module `helper`. */
export function deferExports(source, { onFirstUse, sharingArgs = [] }, helper) {
  const missing = new Set([...onFirstUse, ...sharingArgs]);
  const rewritten = rewriteStatements(source, 'export', (values, specifier) => {
    if (!values.some((name) => missing.has(name))) return undefined;
    const exportOf = (name) => {
      if (!missing.delete(name)) return `export { ${name} } from '${specifier}';`;
      const options = { length: lengthOf(name, specifier), sharesArgs: sharingArgs.includes(name) };
      const args = `() => import('${specifier}'), '${name}', ${JSON.stringify(options)}`;
      return `export const ${name} = /* @__PURE__ */ onFirstUse(${args});`;
    };
    return values.map(exportOf).join(' ');
  });
  if (missing.size > 0) throw new Error(`The entry does not export ${[...missing].join(', ')}.`);
  return `${rewritten}import { onFirstUse } from '${helper}';\n`;
}
