import type { Proxies } from '@pipewire-ts/client';
import type { Workspace } from './workspace.js';

/** Binds the object that a word names, for as long as the work takes. */
export async function withProxy<Type extends keyof Proxies>(
  workspace: Workspace,
  word: string,
  types: Type[],
  work: (proxy: Proxies[Type]) => Promise<void>,
): Promise<void> {
  const { id, type } = workspace.find(word, ...types);
  const proxy = await workspace.core.registry.bind<Type>(id, type);
  try {
    await work(proxy);
  } finally {
    proxy.close();
  }
}
