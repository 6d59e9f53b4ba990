// Lists what a built checkout offers, types aside, as lines such as "pwts play --rate VALUE".
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { codesRaisedBy } from '../error-codes.js';
import { manifestIn, publishedIn } from '../workspaces.js';
import { entriesOf, isInternal } from '../entries.js';

/** The lines that Node prints. A process of its own loads the checkout's code as a user's would. */
async function printedBy(...args) {
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 60_000 });
  return stdout.split('\n').filter(Boolean);
}

export const valueOffer = (specifier, name) => `${specifier} exports ${name}`;

/** The modules, programs and plugins that a manifest names, if their files exist. */
function manifestOffers(manifest) {
  const { name, folder, bin = {}, pipewire = {} } = manifest;
  const present = (files) =>
    Object.keys(files).filter((key) => existsSync(join(folder, files[key])));
  return [
    ...Object.keys(manifest.exports ?? {})
      .map((subpath) => name + subpath.slice(1))
      .filter((specifier) => !isInternal(specifier))
      .map((specifier) => `${specifier} can be imported`),
    ...present(bin).map((program) => `${name} installs ${program}`),
    ...Object.entries(pipewire).flatMap(([list, files]) =>
      present(files).map((plugin) => `${name} has ${plugin} among its ${list}`),
    ),
  ];
}

/** The names that exist at run time. Declarations cannot tell: the bundler drops `export type`. */
async function valueOffers(manifests) {
  // The worker's entry exports nothing, and starts to work when it is imported.
  const entries = manifests
    .flatMap(entriesOf)
    .filter(({ specifier }) => !isInternal(specifier) && !specifier.endsWith('/worker'));
  const script = `for (const file of process.argv.slice(1))
    console.log(JSON.stringify(Object.keys(await import(file))));`;
  const files = entries.map(({ code }) => code);
  const lists = await printedBy('--input-type=module', '-e', script, ...files);
  return entries.flatMap(({ specifier }, index) =>
    JSON.parse(lists[index]).map((name) => valueOffer(specifier, name)),
  );
}

export async function offersOf(root) {
  const packages = publishedIn(root);
  const manifests = [...packages, manifestIn(root)];
  const offers = [
    ...manifests.flatMap(manifestOffers),
    ...(await valueOffers(manifests)),
    ...packages.flatMap(codesRaisedBy).map(({ text }) => `an error can have the code ${text}`),
    ...(await printedBy(join(import.meta.dirname, 'print-commands.js'), root)),
  ];
  return [...new Set(offers)].sort();
}

/** The offers of a baseline that the checkout `root` does not make. */
export async function lostOffers(baseline, root) {
  const offers = new Set(await offersOf(root));
  // A flag is listed under its long name, which a short flag may have gained since.
  for (const offer of [...offers]) {
    const [, call, short, long] = /^(.*) (-\w) means (--\S+)$/.exec(offer) ?? [];
    if (!long) continue;
    for (const other of offers)
      if (other.startsWith(`${call} ${long} `))
        offers.add(other.replace(` ${long} `, ` ${short} `));
  }
  // A flag that takes any value also takes each of its former choices.
  const isKept = (offer) => offers.has(offer) || offers.has(offer.replace(/"[^"]*"$/, 'VALUE'));
  return baseline.offers.filter((offer) => !isKept(offer));
}
