import { join } from 'node:path';

/** Each module in a manifest's `exports`: the name that imports it, its code and its types. */
export const entriesOf = ({ name, folder, exports = {} }) =>
  Object.entries(exports)
    .filter(([subpath]) => !subpath.endsWith('.json'))
    .map(([subpath, target]) => ({
      specifier: name + subpath.slice(1),
      code: join(folder, target.default ?? target),
      types: target.types && join(folder, target.types),
    }));

/** Whether a module serves sibling packages only, and so can change at any time. */
export const isInternal = (specifier) =>
  /^@pipewire-ts\/(engine(\/|$)|.*\/internal$)/.test(specifier);
