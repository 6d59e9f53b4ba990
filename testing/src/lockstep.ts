// Keeps a test's graph in step through pauses of the machine. docs/development.md has the reasons.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { nativeLibrary } from './native-library.js';

/** Below that of every follower, even one that RealtimeKit has limited to 20. */
export const DRIVER_PRIORITY = 10;
const PEER_PRIORITY = DRIVER_PRIORITY + 1;
/** What stock daemons and tools give their main threads, which would starve ours. */
const STOCK_NICE = -11;
/** Stock tools that carry media, and any program given by its path. */
const PEER = /^(pw-(cat|play|record|loopback|midi.*)|gst-launch-1\.0|pipewire-pulse|jack_.*)$|\//;
/** A guest has no suite beside it, and its sound cards do not wait for a fork. */
const crowded = !process.env.PWTS_IN_GUEST;

const allowedCores = /^Cpus_allowed_list:\s*(\S+)/m
  .exec(readFileSync('/proc/self/status', 'utf8'))![1]
  .split(',')
  .flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
/** Suites that run side by side spread over the cores. */
const core = allowedCores[Number(process.env.VITEST_POOL_ID ?? process.pid) % allowedCores.length];
const ownNice = getPriority();
let holders = 0;
let forksAreUrgent = false;
let mayBeRealtime: boolean | undefined;

function moveMainThread(cores: number[]): void {
  execFileSync('taskset', ['-cp', cores.join(), String(process.pid)]);
}

/** V8's helpers too, as a plugin's worker can wait for them. */
function renice(nice: number): void {
  for (const thread of readdirSync('/proc/self/task')) {
    try {
      setPriority(Number(thread), nice);
    } catch {
      // The thread has ended, or neither we nor the stock programs have the right.
    }
  }
}

/** Pins the main thread, and so each thread and process that it starts, until `releaseCore`. */
export function holdCore(): void {
  if (holders++ > 0) return;
  moveMainThread([core]);
  if (!crowded) return;
  renice(STOCK_NICE);
  if (!forksAreUrgent) process.dlopen({ exports: {} }, nativeLibrary('urgent-fork'));
  forksAreUrgent = true;
}

export function releaseCore(): void {
  if (--holders > 0) return;
  moveMainThread(allowedCores);
  renice(ownNice);
}

/** Lets the main thread run elsewhere during `wait`, for a realtime thread that hogs the core. */
export async function offCore<Result>(wait: () => Promise<Result>): Promise<Result> {
  moveMainThread(allowedCores);
  try {
    return await wait();
  } finally {
    if (holders > 0) moveMainThread([core]);
  }
}

/**
 * Keeps the driver from starting a cycle during `work` while the main thread can run. That is for a
 * peer that plays as soon as it is linked, when the main thread may not yet have wired our end.
 */
export async function aheadOfDriver<Result>(work: () => Promise<Result>): Promise<Result> {
  spawnSync('chrt', ['--fifo', '--pid', String(PEER_PRIORITY), String(process.pid)]);
  try {
    return await work();
  } finally {
    spawnSync('chrt', ['--other', '--pid', '0', String(process.pid)]);
  }
}

export const pacedTimerLibrary = (): string => nativeLibrary('paced-timer');

/** The environment in which a Node process runs its drivers at `DRIVER_PRIORITY`. */
export const lowDriversEnv = (): NodeJS.ProcessEnv =>
  crowded ? { LD_PRELOAD: nativeLibrary('low-drivers') } : {};

/** Keeps a process's other threads from running whenever its main thread can, given the right to. */
export function putMainThreadFirst(pid: number): void {
  execFileSync('taskset', ['--all-tasks', '-cp', String(core), String(pid)]);
  spawnSync('chrt', ['--fifo', '--reset-on-fork', '--pid', '1', String(pid)]);
}

/** Adapts the loader's command line for `program` to its part in the graph. */
export function inLockstep(
  program: string,
  [loader, args]: [string, string[]],
): [string, string[]] {
  if (program === 'pipewire') return [loader, ['--preload', pacedTimerLibrary(), ...args]];
  if (!PEER.test(program)) return [loader, args];
  const fifo = ['--fifo', String(PEER_PRIORITY)];
  mayBeRealtime ??= spawnSync('chrt', [...fifo, 'true']).status === 0;
  return mayBeRealtime ? ['chrt', [...fifo, loader, ...args]] : [loader, args];
}
