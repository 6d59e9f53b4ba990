import { readFileSync } from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import type { Props } from '@pipewire-ts/protocol';
import { ACCESS, isUnrestricted } from './access.js';
import type { Context } from './context.js';

/** The limits of one server. A request beyond a limit is refused with `ENOSPC`. */
export interface ServerLimits {
  /** Connections; 1,024 by default. Restricted clients get half of them, and those of one process a quarter. */
  clients: number;
  /** The nodes, ports, links and other objects of all clients; 65,536 by default. */
  objects: number;
  /** The objects that one client can make, ports included; 8,192 by default. */
  objectsPerClient: number;
  /** The bytes that the server holds for all clients; by default half of V8's heap limit, up to 768 MiB. */
  memory: number;
  /** The bytes that the server holds for one client; by default three quarters of `memory`. */
  memoryPerClient: number;
  /** The fds that the server holds for all clients; by default 512 less than the process may open, up to 40,000. */
  fds: number;
  /** The fds that the server holds for one client; by default 15/16 of `fds`. */
  fdsPerClient: number;
  /** The plugins' workers that all clients can make the server start; 24 by default. */
  workers: number;
  /** The workers that one client can make the server start; 16 by default. */
  workersPerClient: number;
}

/** Nodes and links take about as many mappings as fds, and Linux allows 65,530 mappings. */
const MOST_FDS = 40_000;
const MOST_MEMORY = 768 << 20;
const FDS_FOR_THE_HOST = 512;
const PID = 'pipewire.sec.pid';

function fdsOfProcess(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))![1]);
  } catch {
    return Infinity;
  }
}

export function withDefaultLimits(given: Partial<ServerLimits> = {}): ServerLimits {
  const allowed = fdsOfProcess();
  const { fds = Math.min(Math.max(allowed - FDS_FOR_THE_HOST, allowed >> 1), MOST_FDS) } = given;
  const { memory = Math.min(Math.floor(getHeapStatistics().heap_size_limit / 2), MOST_MEMORY) } =
    given;
  return {
    clients: 1024,
    objects: 65_536,
    objectsPerClient: 8192,
    memory,
    memoryPerClient: Math.ceil((memory * 3) / 4),
    fds,
    fdsPerClient: Math.ceil((fds * 15) / 16),
    workers: 24,
    workersPerClient: 16,
    ...given,
  };
}

/** Checks that a new connection with these properties fits. @throws An error that names the limit. */
export function checkRoomForClient({ clients, limits }: Context, props: Props): void {
  const check = (count: number, share: number, kind: string): void => {
    if (count >= limits.clients * share) throw new Error(`There are ${count} ${kind} already.`);
  };
  const others = [...clients].filter(({ internal }) => !internal);
  check(others.length, 1, 'clients');
  if (isUnrestricted(props[ACCESS])) return;
  const pids = others.flatMap((client) => (client.restricted ? client.props[PID] : []));
  check(pids.length, 1 / 2, 'restricted clients');
  check(pids.filter((pid) => pid === props[PID]).length, 1 / 4, 'restricted clients of it');
}
