import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { createFilter, type Filter } from '@pipewire-ts/native-core';
import type { NodeType } from '../node-type.js';
import type { Place } from '../place.js';

/** Stock's folders come first. Its last is the distribution's folder for libraries. */
function searchedFolders(): string[] {
  const given = process.env.LADSPA_PATH?.split(':').filter(Boolean);
  if (given?.length) return given;
  const multiarch = `/usr/lib/${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu`;
  return [
    ...['/usr/lib64/ladspa', '/usr/lib/ladspa', multiarch, '/usr/lib64', '/usr/lib'],
    ...[`${multiarch}/ladspa`, '/usr/local/lib64/ladspa', '/usr/local/lib/ladspa'],
    join(homedir(), '.ladspa'),
  ];
}

function findFiles(plugin: Place): string[] {
  const name = plugin.text();
  if (isAbsolute(name)) return [name];
  const file = name.endsWith('.so') ? name : `${name}.so`;
  const folders = searchedFolders();
  const found = folders.map((folder) => resolve(folder, file)).filter(existsSync);
  if (found.length > 0) return found;
  throw plugin.error(
    `There is no ${JSON.stringify(file)} in ${folders.join(', ')}. Install the plugin, give its ` +
      'absolute path, or add its folder to LADSPA_PATH.',
    'ERR_NOT_FOUND',
  );
}

export const ladspa: NodeType = (node, { rate }) => {
  const paths = findFiles(node.at('plugin'));
  const label = node.at('label').text('');
  // A folder for another architecture may come first.
  return async (): Promise<Filter> => {
    const errors: unknown[] = [];
    for (const path of paths) {
      try {
        return await createFilter('ladspa', { rate, path, label });
      } catch (error) {
        errors.push(error);
      }
    }
    throw errors[0];
  };
};
