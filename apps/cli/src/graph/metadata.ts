import { once } from 'node:events';
import type { Core, Global, MetadataEvents, MetadataProxy } from '@pipewire-ts/client';
import { untilInterrupted, withCore, type RemoteFlags } from '../with-core.js';
import { answered } from './patience.js';
import { printLines, text } from './text.js';

export interface MetadataFlags extends RemoteFlags {
  list?: boolean;
  monitor?: boolean;
  delete?: boolean;
  name?: string;
}

/** Each part narrows the one before. */
export interface EntryWords {
  subject?: number;
  key?: string;
  value?: string;
  type?: string;
}

const nameOf = ({ type, props }: Global): string | undefined =>
  type === 'Metadata' ? props['metadata.name'] : undefined;

function announce(store: Global): void {
  printLines([`Found "${text(nameOf(store)!)}" metadata ${store.id}`]);
}

function list(core: Core, { name }: MetadataFlags): void {
  const show = (global: Global): void => {
    if (nameOf(global) !== undefined && nameOf(global) === (name ?? nameOf(global)))
      announce(global);
  };
  core.registry.globals.forEach(show);
  core.registry.on('add', show);
}

async function findStore(
  core: Core,
  { name = 'default', monitor }: MetadataFlags,
): Promise<Global> {
  for (;;) {
    const globals = [...core.registry.globals.values()];
    const store = globals.find((global) => nameOf(global) === name);
    if (store) return store;
    if (!monitor) {
      const names = globals.flatMap((global) => nameOf(global) ?? []).join(', ');
      throw new Error(`There is no metadata named "${name}". There is: ${names || 'none'}.`);
    }
    await once(core.registry, 'add');
  }
}

async function remove(store: MetadataProxy, { subject, key }: EntryWords): Promise<string> {
  if (subject === undefined || key === undefined) {
    await store.clear(subject);
    return subject === undefined ? 'delete all properties' : `delete properties: id:${subject}`;
  }
  await store.set(subject, key, null);
  return `delete property: id:${subject} key:${text(key)}`;
}

function show(store: MetadataProxy, wanted: EntryWords): void {
  const print = ({ subject, key, value, type }: MetadataEvents['property'][0]): void => {
    if (subject !== (wanted.subject ?? subject) || key !== (wanted.key ?? key)) return;
    const entry = `id:${subject} key:'${text(key)}'`;
    printLines([
      value === null
        ? `remove: ${entry}`
        : `update: ${entry} value:'${text(value)}' type:'${text(type)}'`,
    ]);
  };
  store.entries.forEach(print);
  store.on('property', print);
}

async function act(core: Core, words: EntryWords, flags: MetadataFlags): Promise<void> {
  if (flags.list) return list(core, flags);
  const global = await findStore(core, flags);
  announce(global);
  const store = await core.registry.bind(global.id, 'Metadata');
  if (flags.delete) return printLines([await remove(store, words)]);
  const { subject, key, value, type = null } = words;
  if (subject === undefined || key === undefined || value === undefined) return show(store, words);
  await store.set(subject, key, value, type);
  printLines([
    `set property: id:${subject} key:${text(key)} value:${text(value)} type:${text(type)}`,
  ]);
}

export function metadata(words: EntryWords, flags: MetadataFlags): Promise<void> {
  return withCore(flags, (core) => {
    const work = act(core, words, flags);
    return flags.monitor ? untilInterrupted(core, work) : answered(work);
  });
}
