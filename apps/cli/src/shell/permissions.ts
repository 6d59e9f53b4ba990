import type { Permission } from '@pipewire-ts/client';
import { PERMISSION_BITS, permissionLetters, printLines } from '../graph/text.js';
import { withProxy } from './with-proxy.js';
import type { Workspace } from './workspace.js';

/** Reads letters, or a mask as C writes numbers. */
function parsePermissions(word: string): Permission[] {
  const mask = Number(word.replace(/^0(?=\d)/, '0o'));
  if (!/^[rwxml-]+$/.test(word) && !Number.isInteger(mask))
    throw new Error(`Expected letters of rwxml or a mask such as 0710, got '${word}'.`);
  const allows = ([name, bit]: (typeof PERMISSION_BITS)[number]): boolean =>
    Number.isInteger(mask)
      ? (mask & bit) !== 0
      : word.includes(permissionLetters([name]).replaceAll('-', ''));
  return PERMISSION_BITS.filter(allows).map(([name]) => name);
}

export function setPermissions(
  workspace: Workspace,
  [word, object, granted]: string[],
): Promise<void> {
  const id = object === '-1' || object === 'default' ? 'default' : workspace.find(object).id;
  const permissions = parsePermissions(granted);
  return withProxy(workspace, word, ['Client'], (client) =>
    client.updatePermissions([{ id, permissions }]),
  );
}

export function getPermissions(workspace: Workspace, [word]: string[]): Promise<void> {
  return withProxy(workspace, word, ['Client'], async (client) => {
    const rules = await client.getPermissions();
    printLines([
      `remote ${workspace.idOf(workspace.remote())} node ${client.id} index 0`,
      ...rules.map(({ id, permissions }) => `  ${id}: ${permissionLetters(permissions)}`),
    ]);
  });
}
