// esbuild leaves an entry whose code is shared as a stub in front of a chunk: two files to load.
import { basename } from 'node:path';

/** The bindings of a list such as `a, b as c`, as a map from the outer name to the inner one. */
function bindingsOf(list = '') {
  const pairs = (list.match(/[^,\s][^,]*/g) ?? []).map((binding) => binding.trim().split(' as '));
  return new Map(pairs.map(([inner, outer = inner]) => [outer, inner]));
}

const exportsOf = (text) => bindingsOf(/^export \{([^}]*)\};/m.exec(text)?.[1]);

/**
 * Gives the chunk the stub's name and its exports, `names`, and drops the stub. The result also
 * passes on the names of the start file `below`. Changes `files`.
 */
export function mergeChunk(files, stubName, names, below) {
  const find = (name) => files.find(({ path }) => basename(path) === name);
  const stub = find(stubName);
  const [, list, chunkName] = /^import \{([^}]*)\} from "\.\/(chunk-\w+\.js)";/m.exec(stub.text);
  const [imported, offered] = [bindingsOf(list), exportsOf(find(chunkName).text)];
  const aliases = [];
  for (const [name, local] of exportsOf(stub.text)) {
    const inner = offered.get(imported.get(local));
    if (!inner || (offered.get(name) ?? inner) !== inner)
      throw new Error(`Two modules behind ${stubName} export the name ${name}. Rename one.`);
    if (!offered.has(name)) aliases.push(`${inner} as ${name}`);
  }
  // Siblings know only of `names`, so nothing else may hide a name from below.
  for (const name of offered.keys()) {
    if (!names.includes(name) && below?.origins.has(name))
      throw new Error(`${name} of ${stubName} hides that of ${below.specifier}. Rename one.`);
  }
  const added = `export { ${aliases} };\n${below ? `export * from "${below.specifier}";\n` : ''}`;

  for (const suffix of ['', '.map']) {
    const [{ path }] = files.splice(files.indexOf(find(stubName + suffix)), 1);
    find(chunkName + suffix).path = path;
  }
  for (const file of files.filter(({ path }) => path.endsWith('.js'))) {
    const text = file.text.replaceAll(chunkName, stubName);
    file.contents = Buffer.from(file.path === stub.path ? text + added : text);
  }
}
