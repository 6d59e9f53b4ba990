import { connect, type Core } from '@pipewire-ts/client';
import { interruption } from './interrupt.js';

export interface RemoteFlags {
  remote?: string;
}

/** Connects, and closes after the work. A tool that manages the graph passes `MANAGER` as `props`. */
export async function withCore(
  flags: RemoteFlags,
  work: (core: Core) => Promise<void>,
  props: Record<string, string> = {},
): Promise<void> {
  const core = await connect({
    remote: flags.remote,
    props: { 'application.name': 'pwts', ...props },
  });
  try {
    await work(core);
  } finally {
    await core.close();
  }
}

/** Prefers the daemon's socket for managers, as the stock tools do. */
export const MANAGER = { 'remote.intention': 'manager' };

/** Resolves on Ctrl-C, SIGTERM or SIGHUP, and rejects if the daemon goes away or `work` fails first. */
export function untilInterrupted(core: Core, work?: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    interruption().addEventListener('abort', () => resolve());
    core.once('disconnect', reject);
    work?.catch(reject);
  });
}
