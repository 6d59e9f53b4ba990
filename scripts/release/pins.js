// A package that uses a sibling's internals works with one version of that sibling only.
import { isInternal } from './entries.js';
import { literalsOf } from './sources.js';

const packageOf = (specifier) => specifier.split('/', 2).join('/');

/** The siblings whose internals a package's source names, in an import of any kind. */
export function siblingsToPin(manifest) {
  const specifiers = literalsOf(manifest)
    .map(({ text }) => text)
    .filter(isInternal);
  return [...new Set(specifiers.map(packageOf))].filter((sibling) => sibling !== manifest.name);
}

/** A sentence for each dependency among `manifests` that has to be exact, and is not. */
export function missingPins(manifests) {
  const versions = new Map(manifests.map(({ name, version }) => [name, version]));
  return manifests.flatMap((manifest) =>
    siblingsToPin(manifest)
      .filter((sibling) => manifest.dependencies?.[sibling] !== versions.get(sibling))
      .map((sibling) => `${manifest.name} needs "${sibling}": "${versions.get(sibling)}"`),
  );
}
