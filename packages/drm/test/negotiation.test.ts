import { formatDeviceId, makeDeviceId, MODIFIER_INVALID } from '@pipewire-ts/drm';
import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';
import { gstProvide, gstRecord, daemons, scratchFile, waitForOutputs } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { readCapability } from '../src/negotiation/capability.js';
import { gpu, madeUp } from './made-up.js';
import { firstFrame, keepSending, screen, startCompositor, startViewer } from './peers.js';

const SMALL = { format: 'RGBA', width: 16, height: 8 };

test('both encodings of a capability are read', () => {
  const read = (version, ids) =>
    readCapability({ 'pipewire.device-id-negotiation': version, 'pipewire.device-ids': ids });
  expect(read('1', '{"available-devices":["80e2000000000000"]}').devices).toEqual([gpu(128)]);
  expect(read('true', '["gOIAAAAAAAA="]')).toEqual({ negotiates: true, devices: [gpu(128)] });
  for (const list of ['{"available-devices": 5', '{"available-devices": ["zz"]}', '[]', 'null'])
    expect(read('2', list)).toEqual({ negotiates: true });
  expect(read('0').negotiates).toBe(false);
});

describeEachDaemon(
  "a consumer of upstream's video-src-fixate",
  (rig) => {
    const [first, second, other] = [100, 200, 50].map((number) => makeDeviceId(number, number));
    const target = 'video-src-fixate';
    const capture = async (dmaBuf) => {
      const source = rig.daemon.spawn(rig.daemon.release.example(target));
      onTestFinished(() => source.stop());
      await waitForOutputs(rig.daemon, target);
      return openVideoCapture(await connectForTest(rig.daemon), { target, format: 'RGBA', dmaBuf });
    };
    /** Byte j of row i is a counter plus i * j, and the counter rises by 13 with each row. */
    const hasItsPattern = ({ planes: [{ data, stride }] }) =>
      data[2 * stride + 5] === (data[0] + 36) % 256;

    test('agrees on the device that both have, and is not asked about the other', async () => {
      const { dmaBuf, asked } = madeUp([other, second], [0n, 7n]);
      const frame = await firstFrame(await capture(dmaBuf));
      expect(frame.info).toMatchObject({ deviceId: second, modifier: 0n });
      expect([asked, frame.memory, hasItsPattern(frame)]).toEqual([['200:200'], 'DmaBuf', true]);
    });

    test('takes the modifier that the producer fixates, after a slow callback', async () => {
      const formats = async () => (
        await rig.daemon.run('pw-link', '-l'),
        [{ format: 'RGBA', modifiers: [7n, MODIFIER_INVALID] }]
      );
      const frame = await firstFrame(await capture(madeUp([first], [], { formats }).dmaBuf));
      expect(frame.info).toMatchObject({ deviceId: first, modifier: MODIFIER_INVALID });
      expect(() => frame.planes[0].data).toThrow(/not linear/);
    });

    test('that reads pixels offers no layout that it could not read', async () => {
      const { dmaBuf } = madeUp([first], [MODIFIER_INVALID], { cpuAccess: true });
      const frame = await firstFrame(await capture(dmaBuf));
      expect([frame.memory, hasItsPattern(frame)]).toEqual(['MemFd', true]);
    });

    test('with no device in common gets shared memory, or fails if it wants none', async () => {
      const { dmaBuf, asked } = madeUp([other], [0n]);
      const stream = await capture(dmaBuf);
      const frame = await firstFrame(stream);
      expect([asked, frame.memory, frame.info.deviceId, hasItsPattern(frame)]).toEqual([
        [],
        'MemFd',
        undefined,
        true,
      ]);
      await expect(capture(madeUp([other], [0n], { sharedMemory: false }).dmaBuf)).rejects.toThrow(
        /No device/,
      );
    });

    test('that refuses every import tries each device, and then shared memory', async () => {
      const tried = [];
      const refuse = ({ deviceId }) => {
        tried.push(formatDeviceId(deviceId));
        throw new Error('No');
      };
      const frame = await firstFrame(
        await capture(madeUp([first, second], [0n], { import: refuse }).dmaBuf),
      );
      expect([tried, frame.memory, hasItsPattern(frame)]).toEqual([
        ['100:100', '200:200'],
        'MemFd',
        true,
      ]);
    });
  },
  daemons.slice(-2),
);

describeEachDaemon(
  'a producer for a consumer on libpipewire',
  (rig) => {
    let program;
    beforeAll(() => {
      program = scratchFile(rig.daemon, 'out');
      rig.daemon.release.compile(`${import.meta.dirname}/consumer.c`, program);
    });

    test.each([
      ['overlapping devices', ['130', '129'], 'DmaBuf 226:129 0 42'],
      ['disjoint devices', ['131'], 'MemFd 0:0 0 42'],
      ['no capability', [], 'DmaBuf 0:0 0 42'],
      ['the early capability', ['early'], 'DmaBuf 0:0 0 42'],
    ])('with %s', async (_, args, expected) => {
      const { dmaBuf } = madeUp([gpu(128), gpu(129)], [9n, 0n]);
      const out = await openVideoOutput(await connectForTest(rig.daemon), {
        ...SMALL,
        dmaBuf,
        driver: 'timer',
      });
      void keepSending(out, 42);
      const list = '{"available-devices":["80e2000000000000","81e2000000000000"]}';
      expect(await rig.daemon.run(program, ...args)).toBe(`${list}\n${expected}\n`);
    });

    test.each([
      ['names no device', {}, 'DmaBuf -1 42', 128],
      ['suggests one that the producer has', { names: 129 }, 'DmaBuf 129 42', 129],
    ])('that announces negotiation and %s', async (_, options, expected, minor) => {
      const { dmaBuf, used } = madeUp([gpu(128), gpu(129)], [9n, 0n]);
      const core = await connectForTest(rig.daemon);
      const out = await openVideoOutput(core, { name: 'ours', ...SMALL, dmaBuf, driver: 'timer' });
      void keepSending(out, 42);
      const viewer = startViewer(rig.daemon, { target: 'ours', says: '1', ...options });
      expect([await viewer.line(0), [...used]]).toEqual([expected, [`226:${minor}`]]);
    });
  },
  daemons.slice(-2),
);

describeEachDaemon(
  'a consumer of a compositor',
  (rig) => {
    const [first, second] = ['80e2000000000000', '81e2000000000000'];
    // The key has a stray colon in GNOME 51.
    const gnome = (device) => ({ says: '1', devices: `{"available-devices:": ["${device}"]}` });
    const listing = { says: '1', devices: `{"available-devices": ["${second}"]}` };
    const watch = async (habits, more) => {
      const { name } = await startCompositor(rig.daemon, habits);
      const { dmaBuf, used } = madeUp([gpu(128), gpu(129)], [7n, 0n], more);
      const core = await connectForTest(rig.daemon);
      const frame = await firstFrame(await openVideoCapture(core, { target: name, dmaBuf }));
      expect([frame.memory, Buffer.from(frame.planes[0].data)]).toEqual(['DmaBuf', screen(1)]);
      return [frame.info.deviceId, ...used];
    };

    test.each([
      ['GNOME 51', gnome(second), [undefined, '226:129']],
      ['GNOME 51 as a follower', { ...gnome(first), follows: 1 }, [undefined, '226:128']],
      ['GNOME 51 on a device that it does not know', gnome('0'.repeat(16)), [undefined, '226:128']],
      ['one that lists a device and names none', listing, [undefined, '226:129']],
      ['one with no list', { says: '1' }, [undefined, '226:128']],
      ['an early one', { says: 'true', devices: '["geIAAAAAAAA="]' }, [undefined, '226:129']],
      ['one that names its device', { says: '1', names: 129 }, [gpu(129), '226:129']],
      ['the same as a follower', { says: '1', names: 129, follows: 1 }, [gpu(129), '226:129']],
    ])('gets DMA-BUFs on the right device from %s', async (_, habits, expected) => {
      expect(await watch(habits)).toEqual(expected);
    });

    test('tries its next device when the one that it has assumed refuses them', async () => {
      const tried = [];
      const more = {
        formats: () => [{ format: 'RGBA', modifiers: [0n] }],
        import({ deviceId }) {
          if (tried.push(deviceId) === 1) throw new Error('No');
        },
      };
      const { name } = await startCompositor(rig.daemon, { says: '1' });
      const { dmaBuf } = madeUp([gpu(128), gpu(129)], [], more);
      const core = await connectForTest(rig.daemon);
      const frame = await firstFrame(await openVideoCapture(core, { target: name, dmaBuf }));
      expect([frame.memory, tried]).toEqual(['DmaBuf', [gpu(128), gpu(129)]]);
    });
  },
  daemons.slice(-2),
);

describeEachDaemon('DMA-BUF support', (rig) => {
  test('falls back for GStreamer, which has none here, in both directions', async () => {
    const core = await connectForTest(rig.daemon);
    const source = await gstProvide(
      rig.daemon,
      'gst',
      'videotestsrc pattern=white ! video/x-raw,format=RGBA',
    );
    onTestFinished(() => source.stop());
    const { dmaBuf } = madeUp([gpu(128)], [7n]);
    const frame = await firstFrame(await openVideoCapture(core, { target: 'gst', dmaBuf }));
    expect([frame.info.modifier, new Set(frame.toRgba())]).toEqual([undefined, new Set([255])]);
    // A param that pw-dump does not know would spoil its JSON.
    expect(await rig.daemon.findNode('gst')).toBeDefined();

    void keepSending(
      await openVideoOutput(core, { name: 'ours', ...SMALL, dmaBuf, driver: 'timer' }),
      42,
    );
    expect(new Set(await gstRecord(rig.daemon, 'ours', 'video/x-raw,format=RGBA')(512))).toEqual(
      new Set([42]),
    );
  });

  test('drops a refused modifier, and gives a device up after three', async () => {
    const modifiers = [1n, 2n, 3n, 4n, 2n ** 63n, 0n];
    const tried = [];
    const consume = async (name, accepts) => {
      const producer = madeUp([gpu(128)], modifiers).dmaBuf;
      const core = await connectForTest(rig.daemon);
      void keepSending(
        await openVideoOutput(core, { name, ...SMALL, dmaBuf: producer, driver: 'timer' }),
        42,
      );
      const { dmaBuf } = madeUp([gpu(128)], modifiers, {
        import({ modifier }) {
          if (modifier !== accepts) throw new Error('No');
        },
        onFallback: (error, failed) => tried.push(...failed.modifiers),
      });
      return firstFrame(
        await openVideoCapture(await connectForTest(rig.daemon), { target: name, dmaBuf }),
      );
    };
    expect((await consume('second', 2n)).info.modifier).toBe(2n);
    expect(tried.splice(0)).toEqual([1n]);
    const frame = await consume('none', 0n);
    expect([tried, frame.memory, frame.toRgba()[0]]).toEqual([[1n, 2n, 3n], 'MemFd', 42]);
  });
});
