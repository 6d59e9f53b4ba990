// Rewrites a module's imports and exports so that Node has less to resolve and compile. Each
// statement keeps its number of lines, so source maps stay true.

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

/** Exports each of these asynchronous functions through `onFirstUse` of the module `helper`. */
export function deferExports(source, names, helper) {
  const missing = new Set(names);
  const rewritten = rewriteStatements(source, 'export', (values, specifier) => {
    if (!values.some((name) => missing.has(name))) return undefined;
    const exportOf = (name) =>
      missing.delete(name)
        ? `export const ${name} = /* @__PURE__ */ onFirstUse(() => import('${specifier}'), '${name}');`
        : `export { ${name} } from '${specifier}';`;
    return values.map(exportOf).join(' ');
  });
  if (missing.size > 0) throw new Error(`The entry does not export ${[...missing].join(', ')}.`);
  return `${rewritten}import { onFirstUse } from '${helper}';\n`;
}
