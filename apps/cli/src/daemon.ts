import { once } from 'node:events';
import { startServer } from '@pipewire-ts/server';
import { interruption } from './interrupt.js';
import { parseProps } from './props.js';
import { report } from './report.js';

export interface DaemonFlags {
  config?: string;
  name?: string;
  policy: boolean;
  devices?: boolean;
  state?: string;
  properties?: string[];
  /** How often `-v` was given. */
  verbose?: number;
}

/** The letters of PIPEWIRE_DEBUG's levels, from 0 up. */
const LEVELS = 'XEWIDT';

/** Raises the level of all topics that PIPEWIRE_DEBUG does not name, from warnings by default. */
function setLogLevel(steps: number, configured = ''): void {
  const parts = (process.env.PIPEWIRE_DEBUG || configured).split(',').filter(Boolean);
  const general = parts.findLast((part) => /^[0-5XEWIDT]$/.test(part)) ?? 'W';
  const level = LEVELS.includes(general) ? LEVELS.indexOf(general) : Number(general);
  if (steps > 0) parts.push(LEVELS[level + steps] ?? 'T');
  if (parts.length > 0) process.env.PIPEWIRE_DEBUG = parts.join(',');
}

export async function daemon(flags: DaemonFlags): Promise<void> {
  const props = parseProps('--properties', flags.properties);
  const { config = props['config.name'], name, policy, devices, state, verbose = 0 } = flags;
  const namedOtherwise = config || props['core.name'];
  setLogLevel(verbose, props['log.level']);
  const stopped = once(interruption(), 'abort');
  const server = await startServer({
    name: name ?? process.env.PIPEWIRE_CORE ?? (namedOtherwise ? undefined : 'pipewire-0'),
    config,
    props,
    policy,
    devices,
    state,
    onWarning: report,
  });
  report(`Listening on ${server.remote}. Ctrl-C ends it.`);
  await stopped;
  await server.close();
}
