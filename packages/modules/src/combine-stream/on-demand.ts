// Other clients ask for branches through the default metadata, with keys on the combined node.
import type { Global, MetadataProxy } from '@pipewire-ts/client';
import type { ModuleHost } from '@pipewire-ts/stream';

const KEY_PREFIX = 'combine.on-demand-stream.';

/** Calls `onRequest` with a request's name and its SPA-JSON, or with null once it is withdrawn. */
export async function watchRequests(
  { core, own, reportError, signal }: Omit<ModuleHost, 'args'>,
  nodeId: () => number,
  onRequest: (name: string, props: string | null) => void,
): Promise<void> {
  let store: MetadataProxy | undefined;
  const open = new Set<string>();
  const follow = ({
    subject,
    key,
    value,
  }: {
    subject: number;
    key: string;
    value: string | null;
  }): void => {
    const name = key.startsWith(KEY_PREFIX) ? key.slice(KEY_PREFIX.length) : '';
    if (subject !== nodeId() || name === '') return;
    if (value === null) open.delete(name);
    else open.add(name);
    onRequest(name, value);
  };
  const bind = async ({ id, type, props }: Global): Promise<void> => {
    if (type !== 'Metadata' || props['metadata.name'] !== 'default') return;
    try {
      const bound = await core.registry.bind(id, 'Metadata');
      if (signal.aborted) return bound.close();
      store?.close();
      store = bound.on('property', follow).on('close', () => {
        for (const name of open) onRequest(name, null);
        open.clear();
      });
      store.entries.forEach(follow);
    } catch (error) {
      // A session manager that has just gone brings a new store when it returns.
      if (core.registry.globals.has(id)) reportError(error as Error);
    }
  };
  const onAdd = (global: Global): void => void bind(global);
  core.registry.on('add', onAdd);
  own({
    close() {
      core.registry.off('add', onAdd);
      store?.close();
    },
  });
  await Promise.all([...core.registry.globals.values()].map(bind));
}
