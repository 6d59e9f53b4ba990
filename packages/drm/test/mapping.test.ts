import { closeSync, openSync, writeSync } from 'node:fs';
import { closeFd, createMemfd } from '@pipewire-ts/native-core';
import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';
import { daemons } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { gpu, madeUp } from './made-up.js';
import { firstFrame, screen, startCompositor, startViewer } from './peers.js';

describeEachDaemon("a compositor's buffers", (rig) => {
  async function watch(habits, more) {
    const compositor = await startCompositor(rig.daemon, habits);
    const fallbacks = [];
    const onFallback = (error) => fallbacks.push(error.code);
    const options = { import: undefined, onFallback, ...more };
    const dmaBuf = more === null ? undefined : madeUp([gpu(200), gpu(201)], [0n], options).dmaBuf;
    const core = await connectForTest(rig.daemon);
    const capture = await openVideoCapture(core, { target: compositor.name, dmaBuf });
    return { frame: await firstFrame(capture), fallbacks };
  }
  const pictureOf = ({ memory, planes }) => [memory, Buffer.from(planes[0].data)];

  test.each([{}, { dma: 'read-only' }])('are used unmarked if they map: %o', async (habits) => {
    const { frame, fallbacks } = await watch(habits);
    expect([...pictureOf(frame), fallbacks]).toEqual(['DmaBuf', screen(1), []]);
  });

  test.each([
    ['a screen', {}],
    ['a screen that follows', { follows: 1 }],
    ['a camera', { camera: 1 }],
    ['a screen with read-only shared memory', { shm: 'read-only' }],
    ['a screen, for an import with cpuAccess', {}, { import() {}, cpuAccess: true }],
  ])('that do not map are replaced before the only frame of %s', async (_, habits, more) => {
    const { frame, fallbacks } = await watch({ dma: 'write-only', once: 1, ...habits }, more);
    expect(pictureOf(frame)).toEqual(['MemFd', screen(1)]);
    expect(new Set(fallbacks)).toEqual(new Set(['ERR_PERMISSION_DENIED']));
  });

  test('that are too small for their picture are replaced, and a still screen comes again', async () => {
    const { frame } = await watch({ dma: 'short' });
    expect(pictureOf(frame)).toEqual(['MemFd', screen(frame.planes[0].data[0])]);
  });

  test.each([{ import: () => 'texture' }, { cpuAccess: false }])(
    'stay DMA-BUFs for a consumer that needs no map: %o',
    async (more) => {
      const { frame, fallbacks } = await watch({ dma: 'write-only' }, more);
      expect([frame.memory, frame.resource, fallbacks]).toEqual(['DmaBuf', more.import?.(), []]);
      expect(() => frame.planes[0].data).toThrow(/cpuAccess/);
    },
  );

  test.each([
    ['shared memory is ruled out', { dma: 'write-only' }, { sharedMemory: false }, /No device/],
    ['shared memory does not map either', { shm: 'write-only' }, null, /cannot be mapped/],
  ])('end the stream with an error if %s', async (_, habits, more, message) => {
    await expect(watch(habits, more)).rejects.toThrow(message);
  });
});

describeEachDaemon(
  'a consumer that has libpipewire map our DMA-BUFs',
  (rig) => {
    test.each([
      ['read-only ones', 'r', 'DmaBuf -1 42'],
      ['ones that do not map', 'a', 'DmaBuf -1 -1'],
    ])('can link to %s', async (_, access, expected) => {
      const allocate = () => {
        const memfd = createMemfd('image', 512);
        writeSync(memfd, Buffer.alloc(512, 42));
        const fd = openSync(`/proc/self/fd/${memfd}`, access);
        closeFd(memfd);
        return { modifier: 0n, planes: [{ fd, offset: 0, stride: 64 }], resource: fd };
      };
      const { dmaBuf } = madeUp([gpu(200)], [0n], { allocate, release: closeSync });
      const options = { name: 'ours', format: 'RGBA', width: 16, height: 8, dmaBuf };
      const out = await openVideoOutput(await connectForTest(rig.daemon), options);
      const viewer = startViewer(rig.daemon, { target: 'ours' });
      out.queue(await out.dequeue());
      expect(await viewer.line(0)).toBe(expected);
    });
  },
  daemons.slice(1),
);
