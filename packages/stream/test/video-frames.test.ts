import { once } from 'node:events';
import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';
import { heldResources, daemons, releases, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { nextFrames, randomBytes } from './helpers.js';

const SMALL = { format: 'RGBA', width: 16, height: 8 };
let pairs = 0;

async function pairOn(rig, outOptions, inOptions) {
  const name = `pair-${++pairs}`;
  const out = await openVideoOutput(await connectForTest(rig.daemon), {
    name,
    ...SMALL,
    ...outOptions,
  });
  const stream = await openVideoCapture(await connectForTest(rig.daemon), {
    target: name,
    ...inOptions,
  });
  const send = async (value, options) => {
    const frame = await out.dequeue();
    frame.planes[0].data.fill(value);
    out.queue(frame, options);
    await out.drain();
  };
  const frames = stream[Symbol.asyncIterator]();
  return { name, out, stream, send, next: async () => (await frames.next()).value };
}

describeEachDaemon('a frame', (rig) => {
  const pair = (...options) => pairOn(rig, ...options);

  test('that is retained keeps its pixels while many more pass', async () => {
    const { send, next } = await pair();
    await send(1);
    const kept = (await next()).retain();
    for (let value = 2; value < 30; value++) {
      await send(value);
      expect((await next()).planes[0].data[0]).toBe(value);
    }
    expect([kept.intact, kept.memory, new Set(kept.toRgba())]).toEqual([
      true,
      'MemFd',
      new Set([1]),
    ]);
  });

  test('cannot be used once released, and an array that was kept does no harm', async () => {
    const { stream, send, next } = await pair({ allocator: 'daemon' });
    await send(7);
    const frame = await next();
    const [plane] = frame.planes;
    const { data } = plane;
    expect([frame.memory, data[0]]).toEqual(['MemPtr', 7]);
    await send(8);
    await next();
    for (const use of [
      () => plane.data,
      () => frame.toRgba(),
      () => frame.crop,
      () => frame.retain(),
    ])
      expect(use).toThrow(expect.objectContaining({ code: 'ERR_FRAME_RELEASED' }));
    await stream.close();
    expect(data.some(Boolean)).toBe(false);
    data.fill(9);
  });

  test('is dropped for a slow consumer, which is told, and gets the newest', async () => {
    const { stream, send, next } = await pair();
    for (let value = 1; value <= 30; value++) await send(value);
    const first = await next();
    const values = [first.planes[0].data[0]];
    while (values.at(-1) < 30) values.push((await next()).planes[0].data[0]);
    expect(values).toEqual([25, 26, 27, 28, 29, 30]);
    expect([first.droppedFrames, stream.droppedFrames]).toEqual([24, 24]);
  });

  test('carries its metas, and none that an earlier one had', async () => {
    const { send, next } = await pair({ buffers: 3 }, { buffers: 3 });
    const bitmap = {
      format: 'BGRA',
      width: 3,
      height: 2,
      stride: 12,
      data: new Uint8Array(randomBytes(24)),
    };
    const metas = {
      header: {
        pts: 123456789012345n,
        dtsOffset: -5n,
        sequence: 77,
        flags: ['discont', 'deltaUnit'],
      },
      crop: { x: 1, y: 2, width: 3, height: 4 },
      damage: [
        { x: 0, y: 0, width: 2, height: 2 },
        { x: 5, y: 5, width: 1, height: 1 },
      ],
      cursor: { id: 1, x: -3, y: 9, hotspot: { x: 1, y: 0 }, bitmap },
      transform: 'flipped-90',
    };
    const read = ({ header, crop, damage, cursor, transform }) => ({
      header,
      crop,
      damage,
      cursor,
      transform,
    });
    await send(1, metas);
    expect(read(await next())).toEqual(metas);
    for (let i = 1; i < 5; i++) {
      await send(2);
      expect(read(await next())).toEqual({
        header: expect.objectContaining({ sequence: i, flags: [] }),
        transform: 'none',
      });
    }
    await send(3, {
      damage: Array.from({ length: 20 }, (_, x) => ({ x, y: 0, width: 1, height: 1 })),
    });
    expect((await next()).damage.slice(14)).toEqual([
      { x: 14, y: 0, width: 1, height: 1 },
      { x: 15, y: 0, width: 5, height: 1 },
    ]);
  });

  test("of a screen has no damage once that has reached beyond the picture, as mutter's can", async () => {
    const { send, next } = await pair({ framerate: 0 });
    const damages = [];
    for (const x of [0, 12, 0]) {
      await send(1, { damage: [{ x, y: 0, width: 8, height: 8 }] });
      damages.push((await next()).damage?.length);
    }
    expect(damages).toEqual([1, undefined, undefined]);
  });

  test('of H.264 is never dropped for a rate limit', async () => {
    const { out, next } = await pair(
      { format: 'H264', framerate: 0 },
      { format: 'H264', framerate: { max: 2 } },
    );
    for (let size = 1; size <= 4; size++) out.queue(await out.dequeue(), { size });
    await out.drain();
    for (let size = 1; size <= 4; size++) expect((await next()).planes[0].data.length).toBe(size);
  });

  test('that is held outlasts a change of size by the consumer', async () => {
    const free = { width: { ideal: 16 }, height: { ideal: 8 } };
    const { out, stream, send, next } = await pair(free, { width: 16, height: 8 });
    await send(1);
    const old = (await next()).retain();
    const drawing = await out.dequeue();
    await Promise.all([once(out, 'format'), stream.setFormat({ width: 33, height: 5 })]);
    drawing.planes[0].data.fill(3);
    expect(out.queue(drawing)).toBe(false);
    await send(2);
    expect([...(await next()).toRgba()]).toEqual(new Array(4 * 33 * 5).fill(2));
    expect([...old.toRgba()]).toEqual(new Array(4 * 16 * 8).fill(1));
  });

  test('that was on its way at a change of size does not arrive as an empty one', async () => {
    const options = { width: { ideal: 16 }, framerate: 500, driver: 'timer' };
    const { out, stream, next } = await pair(options, { width: 16 });
    for (let width = 17; width < 37; width++) {
      const changing = Promise.all([once(out, 'format'), stream.setFormat({ width })]);
      let frame;
      // The old buffers go with a frame in each cycle, and the new ones begin with empty cycles.
      while ((frame = await out.dequeue()).width !== width) out.queue(frame);
      await changing;
      await out.drain();
      out.queue(frame);
      do frame = await next();
      while (frame.width !== width);
      expect(frame.planes).toHaveLength(1);
    }
  });

  test('that a killed consumer held does not stop the others', async () => {
    const { name, out } = await pair({ buffers: 4 }, { buffers: 4 });
    const script = `
      import { connect } from '@pipewire-ts/client';
      import { openVideoCapture } from '@pipewire-ts/stream';
      for await (const frame of await openVideoCapture(await connect(), { target: '${name}' })) {
        frame.retain();
        console.log('held');
      }`;
    const hoarder = rig.daemon.spawnNode('--input-type=module', '-e', script);
    await waitFor('every buffer to be held', () => {
      const frame = out.tryDequeue();
      if (frame) out.queue(frame);
      return !frame && hoarder.stdout.length >= 2 * 'held\n'.length;
    });
    await hoarder.stop();
    for (let i = 0; i < 10; i++) out.queue(await out.dequeue());
    await expect(out.drain()).resolves.toBeUndefined();
  });

  test('is still given after its producer has gone, and then the loop ends with the cause', async () => {
    const { out, stream, send, next } = await pair();
    await send(5);
    await Promise.all([new Promise((resolve) => stream.once('close', resolve)), out.close()]);
    expect((await next()).toRgba()[0]).toBe(5);
    await expect(next()).rejects.toMatchObject({
      code: expect.stringMatching(/ENOENT|ERR_NOT_FOUND/),
    });
  });

  test('leaves no fd or mapping behind', async () => {
    const run = async () => {
      const core = await connectForTest(rig.daemon);
      const out = await openVideoOutput(core, { name: 'brief', ...SMALL });
      const stream = await openVideoCapture(core, { target: 'brief' });
      out.queue(await out.dequeue());
      (await out.dequeue()).planes[0].data.fill(1);
      (await stream[Symbol.asyncIterator]().next()).value.retain().toRgba();
      await Promise.all([stream.close(), core.close()]);
    };
    await run();
    const before = heldResources();
    await run();
    expect(heldResources()).toEqual(before);
  });
});

describeEachDaemon(
  'a reader that waits for each frame',
  (rig) => {
    const pair = async (options) => {
      const { next, ...rest } = await pairOn(rig, options, options);
      const pass = async (...sent) => (await Promise.all([next(), rest.send(...sent)]))[0];
      return { ...rest, next, pass };
    };

    test('gets frames and planes of its own, which a later use of the buffer does not revive', async () => {
      const { pass } = await pair({ buffers: 2 });
      const earlier = [];
      for (let value = 1; value <= 80; value++) {
        const frame = await pass(value);
        const [plane] = frame.planes;
        const copy = { ...plane };
        const data = new Uint8Array(4 * 16 * 8).fill(value);
        expect(copy).toStrictEqual({ stride: 64, fd: expect.any(Number), offset: 0, data });
        expect(structuredClone(plane)).toStrictEqual(copy);
        expect({ ...frame }).toMatchObject({ ...SMALL, droppedFrames: 0, info: SMALL });
        earlier.push({ frame, plane, data: copy.data, timestamp: frame.timestamp });
        for (const old of earlier.slice(-4, -1)) expect(() => old.plane.data).toThrow('gone back');
      }
      expect(new Set(earlier.map(({ data }) => data)).size).toBe(80);
      expect(earlier.filter(({ frame }) => frame.intact)).toHaveLength(1);
      expect(earlier[0].frame.timestamp).toBeLessThan(earlier[70].timestamp);
    });

    test("sees each change of a buffer's size", async () => {
      const { pass } = await pair({ format: 'MJPG' });
      for (let value = 1; value <= 60; value++) {
        const size = 1 + Math.floor(value / 20);
        const { data } = (await pass(value, { size })).planes[0];
        expect([...data]).toEqual(new Array(size).fill(value));
      }
    });

    test('is told of the frames that it missed while it was busy, and then goes on', async () => {
      const { send, next, pass } = await pair();
      for (let value = 1; value <= 3; value++) await pass(value);
      for (let value = 4; value <= 20; value++) await send(value);
      let [last, dropped] = [3, 0];
      while (last < 25) {
        const { planes, droppedFrames } = await (last < 20 ? next() : pass(last + 1));
        expect(planes[0].data[0]).toBe(last + droppedFrames + 1);
        last += droppedFrames + 1;
        dropped += droppedFrames;
      }
      expect(dropped).toBeGreaterThanOrEqual(11);
    });
  },
  releases.slice(-1),
);

describeEachDaemon(
  "upstream's video examples",
  (rig) => {
    const capture = async (example) => {
      const source = rig.daemon.spawn(rig.daemon.release.example(example));
      onTestFinished(() => source.stop());
      const node = await waitFor('its node', async () =>
        (await rig.daemon.dump()).find(
          ({ info }) => info?.props?.['media.class'] === 'Video/Source' && info['n-output-ports'],
        ),
      );
      const stream = await openVideoCapture(await connectForTest(rig.daemon), { target: node.id });
      return stream[Symbol.asyncIterator]();
    };
    /** Byte j of row i is a counter plus i * j, and the counter rises by 13 with each row. */
    const isItsPattern = ({ planes: [{ data, stride }], height }) =>
      data.every((byte, at) => {
        const [i, j] = [Math.floor(at / stride), at % stride];
        return byte === (data[0] + 13 * i + i * j) % 256;
      }) && data.length === stride * height;

    test('video-src gives its pattern with a crop, damage and a cursor', async () => {
      const [frame] = await nextFrames(await capture('video-src'), 1, (frame) => frame);
      const { width, height, crop, damage, cursor } = frame;
      expect(isItsPattern(frame)).toBe(true);
      expect(damage).toEqual([{ x: 0, y: 0, width, height }]);
      expect([crop.x, Math.abs(crop.width + 2 * crop.x - width) <= 1]).toEqual([crop.y, true]);
      const { data, ...shape } = cursor.bitmap;
      expect(shape).toEqual({ format: 'ARGB', width: 64, height: 64, stride: 256 });
      expect([data[3], data[32 * 256 + 32 * 4 + 3]]).toEqual([0, 255]);
    });

    test('video-src-reneg changes its size in mid-stream', async () => {
      const frames = await capture('video-src-reneg');
      const sizes = new Set();
      while (sizes.size < 2) {
        const { value: frame } = await frames.next();
        if (!sizes.has(frame.width)) expect(isItsPattern(frame)).toBe(true);
        sizes.add(frame.width);
      }
    });
  },
  daemons.slice(-2),
);

describeEachDaemon(
  'a frame of a stock daemon',
  (rig) => {
    test("a daemon's videotestsrc, which cannot wait, is noticed when it comes round", async () => {
      const props =
        '{ factory.name = videotestsrc library.name = videotestsrc/libspa-videotestsrc node.name = bars media.class = Video/Source object.linger = true }';
      await rig.daemon.run('pw-cli', 'create-node', 'spa-node-factory', props);
      const stream = await openVideoCapture(await connectForTest(rig.daemon), { target: 'bars' });
      const frames = stream[Symbol.asyncIterator]();
      const held = (await frames.next()).value.retain();
      await waitFor('the buffer to come round', () => !held.intact);
      expect(() => held.toRgba()).toThrow(
        expect.objectContaining({ code: 'ERR_FRAME_OVERWRITTEN' }),
      );
    });
  },
  releases.slice(-1),
);
