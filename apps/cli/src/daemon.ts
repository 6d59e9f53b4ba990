import { once } from 'node:events';
import { startServer } from '@pipewire-ts/server';
import { interruption } from './interrupt.js';
import { report } from './report.js';

export interface DaemonFlags {
  config?: string;
  name?: string;
  policy: boolean;
  devices?: boolean;
  state?: string;
}

export async function daemon({ config, name, policy, devices, state }: DaemonFlags): Promise<void> {
  const stopped = once(interruption(), 'abort');
  const server = await startServer({
    name: name ?? process.env.PIPEWIRE_CORE ?? (config ? undefined : 'pipewire-0'),
    config,
    policy,
    devices,
    state,
    onWarning: report,
  });
  report(`Listening on ${server.remote}. Ctrl-C ends it.`);
  await stopped;
  await server.close();
}
