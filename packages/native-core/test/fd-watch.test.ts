import { heldResources } from '@pipewire-ts/testing';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  constants,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { closeFd, createMemfd, createSocketPair, isFdReady, watchFd } from '../src/internal.js';

const BUILT = JSON.stringify(new URL('../dist/internal.js', import.meta.url));
const PRELUDE = `const { watchFd, createEventFd } = await import(${BUILT}); const fd = createEventFd();`;
const runNode = (script, ...flags) =>
  execFileSync(process.execPath, [...flags, '--input-type=module', '-e', PRELUDE + script], {
    encoding: 'utf8',
  });

/** Watches, and gives a function that counts the callbacks of the next turns. */
function counting(fd, events) {
  let calls = 0;
  const watch = watchFd(fd, events, () => calls++);
  onTestFinished(() => watch.close());
  const count = async () => {
    calls = 0;
    for (let i = 0; i < 4; i++) await turn();
    return calls;
  };
  return Object.assign(count, { watch });
}

test('each watch on an fd is called for as long as its own condition holds', async () => {
  const before = heldResources().fds;
  const [near, far] = createSocketPair();
  const all = [{ readable: true }, { readable: true }, { writable: true }, { priority: true }].map(
    (events) => counting(near, events),
  );
  const repeating = () => Promise.all(all.map(async (count) => (await count()) > 1));
  expect(await repeating()).toEqual([false, false, true, false]);
  writeSync(far, 'x');
  expect(isFdReady(near, { readable: true })).toBe(true);
  expect(await repeating()).toEqual([true, true, true, false]);
  all[0].watch.close();
  expect(await repeating()).toEqual([false, true, true, false]);
  readSync(near, Buffer.alloc(1));
  expect(isFdReady(near, { readable: true })).toBe(false);
  expect(await repeating()).toEqual([false, false, true, false]);
  closeFd(far);
  expect(await repeating()).toEqual([false, true, true, true]);
  closeFd(near);
  for (const { watch } of all) watch.close();
  expect(heldResources().fds).toBe(before);
});

test('an error keeps calling back, and a blocking file stays blocking', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-watch-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'pipe');
  execFileSync('mkfifo', [path]);
  const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const writer = openSync(path, 'w');
  onTestFinished(() => closeSync(writer));
  const flags = () => /flags:.*/.exec(readFileSync(`/proc/self/fdinfo/${writer}`, 'utf8'))[0];
  const before = flags();
  const count = counting(writer, {});
  expect([await count(), flags()]).toEqual([0, before]);
  closeSync(reader);
  expect(await count()).toBeGreaterThan(1);
});

test('what cannot be watched is refused, and leaves no fd', () => {
  const file = createMemfd('test', 1);
  onTestFinished(() => closeFd(file));
  const before = heldResources().fds;
  expect(() => watchFd(file, {}, () => {})).toThrow('EPERM');
  expect(() => watchFd(99_999, {}, () => {})).toThrow('EBADF');
  expect(() => watchFd(-1, {}, () => {})).toThrow('fd must be');
  expect(() => watchFd(file, {}, {})).toThrow('must be a function');
  expect(heldResources().fds).toBe(before);
});

test('a watch keeps its process alive unless told not to', () => {
  const script = `
    watchFd(fd, { readable: true }, () => {}).unref();
    const watch = watchFd(fd, { readable: true }, () => {});
    watch.unref();
    watch.ref();
    setTimeout(() => { console.log('alive'); watch.close(); }, 20).unref();`;
  expect(runNode(script)).toBe('alive\n');
});

test('callbacks allocate nothing, and go on after a collection', () => {
  const script = `
    const { getHeapStatistics } = await import('node:v8');
    let calls = 0, before;
    // Node allocates 56 bytes in each turn of the loop, which these watches share.
    for (let i = 0; i < 100; i++) watchFd(fd, { writable: true }, () => {
      if (++calls === 10_000) { gc(); before = getHeapStatistics().used_heap_size; }
      if (calls < 110_000) return;
      console.log((getHeapStatistics().used_heap_size - before) / 100_000);
      process.exit();
    });`;
  // The young generation is large enough that no collection hides an allocation.
  expect(Number(runNode(script, '--expose-gc', '--min-semi-space-size=16'))).toBeLessThan(8);
});

test('a worker can end with a watch open', async () => {
  const before = heldResources().fds;
  const script = `(async () => {
    ${PRELUDE}
    watchFd(fd, { writable: true }, () => require('node:worker_threads').parentPort.postMessage(fd));
  })()`;
  const worker = new Worker(script, { eval: true });
  const [fd] = await once(worker, 'message');
  await worker.terminate();
  closeFd(fd);
  expect(heldResources().fds).toBe(before);
});

test('a closed watch lets go of a callback that refers to it', () => {
  const script = `
    const held = (() => {
      const watch = watchFd(fd, { readable: true }, () => watch.close());
      watch.close();
      return new WeakRef(watch);
    })();
    for (let i = 0; i < 10; i++) await new Promise(setImmediate).then(() => gc());
    console.log(held.deref());`;
  expect(runNode(script, '--expose-gc')).toBe('undefined\n');
});
