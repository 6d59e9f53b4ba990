// A worker that exits while its file request number `last` is under way, or with 0 if it makes fewer.
import { createHook } from 'node:async_hooks';
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';
import { connect, openGraph } from '@pipewire-ts/client';
import { configureStreamProps } from '@pipewire-ts/client/internal';
import { startServer } from '@pipewire-ts/server';

const { work, folder, last } = workerData;
let requests = 0;
const exitAtLast = createHook({
  init(_, type) {
    if (type.startsWith('FSREQ') && ++requests === last) queueMicrotask(() => process.exit(9));
  },
});

if (work === 'reads client.conf') {
  process.env.PIPEWIRE_CONFIG_DIR = folder;
  exitAtLast.enable();
  await configureStreamProps({});
} else {
  const server = await startServer({ state: join(folder, `state-${last}.json`) });
  const graph = await openGraph(await connect({ remote: server.remote }));
  await graph.setDefault('sink', await graph.waitForNode({ mediaClass: 'Audio/Sink' }));
  exitAtLast.enable();
  await server.close();
}
process.exit(0);
