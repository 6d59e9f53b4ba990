// What the benchmarks run on: stock PipeWire 1.6, C peers, and the kernel's account of CPU time.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Daemon, releases } from '@pipewire-ts/testing';

export const release = releases.at(-1);
release.prepare();

export const folder = mkdtempSync(join(tmpdir(), 'pwts-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

export const here = (name) => join(import.meta.dirname, name);

/** Compiles NAME.c against libpipewire, and gives the program's path. */
export function peer(name) {
  release.compile(here(`${name}.c`), join(folder, name));
  return join(folder, name);
}

/** Children inherit this. Wake-ups across cores make CPU time too noisy to compare. */
export function pinToOneCore() {
  execFileSync('taskset', ['-acp', String(availableParallelism() - 1), String(process.pid)]);
}

export async function withDaemon(work, chosen = release) {
  const daemon = await Daemon.start(chosen);
  try {
    return await work(daemon);
  } finally {
    await daemon.stop();
  }
}

/** Of a process and the processes that it has started. */
function cpuNanoseconds(pid) {
  let sum = 0;
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const read = (file) => readFileSync(`/proc/${pid}/task/${thread}/${file}`, 'utf8');
    sum += parseInt(read('schedstat'));
    for (const child of read('children').match(/\d+/g) ?? []) sum += cpuNanoseconds(child);
  }
  return sum;
}

/** The microseconds of CPU time that all of a child's threads take in each second, after `warmUp` seconds. */
export async function cpuPerSecond({ process: { pid } }, seconds, warmUp = 1) {
  await sleep(warmUp * 1000);
  const [cpu, start] = [cpuNanoseconds(pid), performance.now()];
  await sleep(seconds * 1000);
  return (cpuNanoseconds(pid) - cpu) / (performance.now() - start);
}

export const residentMegabytes = (pid) =>
  parseInt(/VmRSS:(.*)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
