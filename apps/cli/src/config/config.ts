// `pwts config`: what the files of a configuration hold, under the keys that pw-config gives it.
import { basename } from 'node:path';
import { readConfigFiles, type ConfigFile } from '@pipewire-ts/client';
import type { SpaJsonOutline } from '@pipewire-ts/spa-pod';
import { colorChosen, type ColorFlags } from '../color-flags.js';
import { report } from '../report.js';
import { formatListing, type Listing } from './listing.js';

export type ConfigAction = 'paths' | 'list' | 'merge';

export interface ConfigFlags extends ColorFlags {
  name: string;
  prefix?: string;
  newline: boolean;
  recurse?: boolean;
}

type Entry = [key: string, value: SpaJsonOutline | string];

const keyPrefixOf = ({ dropIn }: ConfigFile): string =>
  dropIn ? `override.${dropIn.level}.${dropIn.index}.` : '';

const pathEntry = (file: ConfigFile): Entry => [`${keyPrefixOf(file)}config.path`, file.path];

/** Of sections with the same name in one file, only the last counts. */
const sectionsOf = ({ outline }: ConfigFile): [string, SpaJsonOutline][] =>
  [...new Map(outline.parts.map((part) => [part.key!, part]))].filter(
    ([, { value }]) => value !== null,
  );

function listAll(files: ConfigFile[], name: string, prefix?: string): Entry[] {
  return files.flatMap((file): Entry[] => {
    const start = keyPrefixOf(file);
    const sections = sectionsOf(file).map(([key, part]): Entry => [start + key, part]);
    if (file.dropIn)
      return [pathEntry(file), [`${start}config.name`, basename(file.path)], ...sections];
    return [
      ...(prefix === undefined ? [] : [['config.prefix', prefix] as Entry]),
      ['config.name', name],
      pathEntry(file),
      ...sections,
      ['config.name.d', `${name}.d`],
    ];
  });
}

/** Each occurrence of a section, with the path of its file. */
const occurrences = (files: ConfigFile[], section: string): [string, SpaJsonOutline][] =>
  files.flatMap((file) =>
    sectionsOf(file)
      .filter(([key]) => key === section || key === `override.${section}`)
      .map(([, part]): [string, SpaJsonOutline] => [file.path, part]),
  );

function merge(files: ConfigFile[], section: string): Listing {
  const members = new Map<string, SpaJsonOutline>();
  let items: SpaJsonOutline[] | undefined;
  const add = (name: string): void => {
    for (const [path, { value, parts }] of occurrences(files, name)) {
      if (Array.isArray(value)) items = [...(items ?? []), ...parts];
      else if (typeof value !== 'object')
        report(`${path}: ${name} is neither an object nor a list.`);
      else
        for (const part of parts)
          if (part.value === null) members.delete(part.key!);
          else members.set(part.key!, part);
    }
  };
  add(section);
  const extension = members.get('config.ext')?.value;
  if (typeof extension === 'string') add(`${section}.${extension}`);
  if (!items) return { members: [...members] };
  if (members.size === 0) return { items };
  throw new Error(
    `${section} is a list in one file and an object in another. Use list to see them.`,
  );
}

export async function config(
  action: ConfigAction,
  section: string | undefined,
  flags: ConfigFlags,
): Promise<void> {
  if (action === 'merge' && section === undefined)
    throw new Error('merge needs a section, such as context.properties.');
  if (action === 'paths' && section !== undefined) throw new Error('paths takes no section.');
  // As in every PipeWire program, the variables outrank the flags.
  const name = process.env.PIPEWIRE_CONFIG_NAME || flags.name;
  if (flags.prefix !== undefined) process.env.PIPEWIRE_CONFIG_PREFIX ??= flags.prefix;
  const prefix = process.env.PIPEWIRE_CONFIG_PREFIX;
  const files = await readConfigFiles(name, { onWarning: ({ message }) => report(message) });

  let listing: Listing;
  if (action === 'paths') listing = { members: files.map(pathEntry) };
  else if (section === undefined) listing = { members: listAll(files, name, prefix) };
  else if (action === 'merge') listing = merge(files, section);
  else {
    const found = occurrences(files, section);
    listing = { members: found.map(([path, part], index) => [`${index}-${path}`, part]) };
  }
  const style = { newline: flags.newline, recurse: flags.recurse, color: colorChosen(flags) };
  process.stdout.write(`${formatListing(listing, style)}\n`);
}
