import { once } from 'node:events';
import { startServer } from '@pipewire-ts/server';
import { interruption } from './interrupt.js';
import { report } from './report.js';

export interface DaemonFlags {
  config?: string;
  name?: string;
  policy: boolean;
}

export async function daemon({ config, name, policy }: DaemonFlags): Promise<void> {
  const stopped = once(interruption(), 'abort');
  const server = await startServer({
    name: name ?? process.env.PIPEWIRE_CORE ?? (config ? undefined : 'pipewire-0'),
    config,
    policy,
    onWarning: report,
  });
  report(`Listening on ${server.remote}. Ctrl-C ends it.`);
  await stopped;
  await server.close();
}
