import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';
import { daemons, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { gpu, madeUp } from './made-up.js';
import { firstFrame, keepSending, screen, startCompositor, startPlugin } from './peers.js';

const SMALL = { format: 'RGBA', width: 16, height: 8, driver: 'timer' };
const HELD = /one format for all of its consumers.* Use DMA-BUFs/;
const CORRUPTED = 1;
const linear = (more) => madeUp([gpu(128)], [0n], more).dmaBuf;

/** The header of a capture's first frame. It closes the capture. */
async function headerOf(stream) {
  for await (const { header } of stream) return header;
}

function endsOn(rig) {
  const capture = async (options) => openVideoCapture(await connectForTest(rig.daemon), options);
  const provide = async (options) =>
    openVideoOutput(await connectForTest(rig.daemon), { ...SMALL, ...options });
  const startOutput = async () => {
    const out = await provide({ name: 'joined', dmaBuf: linear() });
    void keepSending(out, 42);
    return { name: 'joined', out };
  };
  return { capture, provide, startOutput };
}

describeEachDaemon('a capture that differs from its source in memory', (rig) => {
  const { capture, provide, startOutput } = endsOn(rig);

  test('is told to use DMA-BUFs if the source has nothing else', async () => {
    await provide({ name: 'gpu-only', dmaBuf: linear({ sharedMemory: false }) });
    await expect(capture({ target: 'gpu-only' })).rejects.toThrow(
      /offers RGBA at 16x8 .*, as DMA-BUFs\. Use DMA-BUFs, with the option dmaBuf/,
    );
  });

  test('is told to allow shared memory if the source has no DMA-BUFs', async () => {
    await provide({ name: 'plain' });
    await expect(
      capture({ target: 'plain', dmaBuf: linear({ sharedMemory: false }) }),
    ).rejects.toThrow(/takes RGBA .*, as DMA-BUFs\. "plain" offers RGBA .* Allow shared memory/);
  });

  test('is told of the consumer that has DMA-BUFs from libpipewire already', async () => {
    const { name: target } = await startCompositor(rig.daemon);
    await firstFrame(await capture({ target, dmaBuf: linear() }));
    await expect(capture({ target })).rejects.toThrow(HELD);
  });

  test('does not stop the DMA-BUFs that another consumer gets from our output', async () => {
    const out = await provide({ name: 'shared', dmaBuf: linear() });
    let picture = 1;
    // A new consumer has the ends negotiate again, which would drop a single frame.
    void keepSending(out, () => screen(picture));
    const first = await capture({ target: 'shared', dmaBuf: linear() });
    await expect(capture({ target: 'shared' })).rejects.toThrow(HELD);

    picture = 2;
    let seen;
    for await (const frame of first) {
      seen = [frame.memory, Buffer.from(frame.planes[0].data)];
      if (!seen[1].equals(screen(1))) break;
    }
    expect(seen).toEqual(['DmaBuf', screen(2)]);
  });

  const startSource = () => startPlugin(rig.daemon, { role: 'source' }, { driver: 'timer' });

  test.each([
    ['output', startOutput],
    ['plugin', startSource],
  ])('keeps its shared memory when a consumer with dmaBuf joins our %s', async (_, start) => {
    const { name: target } = await start();
    const first = await capture({ target });
    const second = await capture({ target, dmaBuf: linear() });
    const content = (frame) => [frame.memory, new Set(frame.planes[0].data)];
    const frames = second[Symbol.asyncIterator]();
    const { value: joined } = await frames.next();
    expect(content(joined)).toEqual(['MemFd', new Set([42])]);
    const { sequence } = joined.header;

    let seen;
    for await (const frame of first) {
      seen = content(frame);
      if (frame.header.sequence > sequence) break;
    }
    expect(seen).toEqual(['MemFd', new Set([42])]);
  });

  test('gets no new buffers when another like it comes and goes', async () => {
    const target = (await startOutput()).name;
    const first = await capture({ target });
    let negotiations = 0;
    first.on('format', () => negotiations++);
    const { sequence } = await headerOf(await capture({ target }));
    for await (const { header } of first) if (header.sequence > sequence + 5) break;
    expect(negotiations).toBe(0);
  });
});

describeEachDaemon(
  'an output with dmaBuf, on a daemon that passes capabilities on',
  (rig) => {
    const { capture, provide, startOutput } = endsOn(rig);

    test('tells a consumer to allow shared memory while another has that', async () => {
      const target = (await startOutput()).name;
      await capture({ target });
      await expect(capture({ target, dmaBuf: linear({ sharedMemory: false }) })).rejects.toThrow(
        /Allow shared memory/,
      );
    });

    test('sends DMA-BUFs again once those with shared memory have gone', async () => {
      const { name: target, out } = await startOutput();
      const earlier = [await capture({ target }), await capture({ target, dmaBuf: linear() })];
      for (const stream of earlier) await stream.close();
      await waitFor('its links to go', () => !out.info);
      const frame = await firstFrame(await capture({ target, dmaBuf: linear() }));
      expect([frame.memory, new Set(frame.planes[0].data)]).toEqual(['DmaBuf', new Set([42])]);
    });

    test.each([
      ['DMA-BUF', linear],
      ['buffer in shared memory', () => undefined],
    ])('shows no picture in a %s until it is sent', async (_, dmaBuf) => {
      const out = await provide({ name: 'unsent', dmaBuf: linear() });
      const stream = await capture({ target: 'unsent', dmaBuf: dmaBuf() });
      const frame = await out.dequeue();
      const { buffer } = frame;
      // What a consumer would read, were it offered this buffer by mistake.
      expect([buffer.chunk(0).flags & CORRUPTED, buffer.blank]).toEqual([CORRUPTED, true]);
      frame.planes[0].data.set(screen(1));
      out.queue(frame);
      expect([buffer.chunk(0).flags, buffer.blank]).toEqual([0, false]);
      await stream.close();
    });
  },
  daemons.slice(-2),
);
