import { once } from 'node:events';
import { fstatSync, writeFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { closeFd } from '@pipewire-ts/native-core';
import { heldResources, openFiles, releases } from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

describeEachDaemon(
  'a worker with streams and plugins',
  (rig) => {
    test.for(['is terminated with a server', 'is terminated while opening', 'exits', 'throws'])(
      'leaves no fd or mapping when it %s',
      async (how) => {
        const output = await rig.daemon
          .spawnNode(`${import.meta.dirname}/workers.js`, how)
          .output();
        const { before, after } = JSON.parse(output);
        expect(after).toEqual(before);
      },
    );
  },
  releases.slice(-1),
  { lockstep: false },
);

test("an fd from the public API outlives its worker, as it is the caller's", async () => {
  const code = `import('@pipewire-ts/native-core').then(({ createMemfd }) =>
    require('node:worker_threads').parentPort.postMessage(createMemfd('kept', 123)))`;
  const worker = new Worker(code, { eval: true });
  const [[fd]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  expect(fstatSync(fd).size).toBe(123);
  closeFd(fd);
});

test('a worker that is terminated while it makes a native handle leaves no fd or mapping', async () => {
  const code = `import('@pipewire-ts/native-core/internal').then((native) => {
    const [event, file] = [native.createEventFd(), native.createMemfd('pipewire-test', 4096)];
    require('node:worker_threads').parentPort.postMessage('busy');
    for (;;) {
      native.releaseHandle(native.holdEventFd(event));
      native.releaseHandle(native.mapMemory(file, 0, 4096));
    }
  })`;
  const interrupt = async () => {
    const worker = new Worker(code, { eval: true });
    await once(worker, 'message');
    await worker.terminate();
  };
  // The first worker makes Node open fds that it keeps.
  await once(new Worker('', { eval: true }), 'exit');
  const { fds, mappings } = heldResources();
  for (let round = 0; round < 30; round++) await interrupt();
  expect(heldResources()).toMatchObject({ fds, mappings });
});

test.for(['reads client.conf', 'writes its state'])(
  'a worker that exits at any step while it %s leaves no file open',
  async (work) => {
    const folder = folderForTest();
    writeFileSync(`${folder}/client.conf`, 'stream.properties = { node.name = configured }');
    let last = 0;
    let code;
    do {
      const workerData = { work, folder, last: ++last };
      const worker = new Worker(`${import.meta.dirname}/file-requests.js`, { workerData });
      [code] = await once(worker, 'exit');
    } while (code !== 0);
    expect(last).toBeGreaterThan(2);
    expect(openFiles().filter((path) => path.startsWith(folder))).toEqual([]);
  },
);
