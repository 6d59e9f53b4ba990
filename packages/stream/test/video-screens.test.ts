// Against a libpipewire source that behaves as compositors do. window.alone.test.ts has a real one.
import { join } from 'node:path';
import { exportNode, openVideoCapture, TargetGoneError } from '@pipewire-ts/stream';
import { blockThread, Viewer, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { plugin } from './helpers.js';

let sources = 0;
const changesIn = (pixels) => pixels.filter(Boolean).length / 4;

describeEachDaemon('a source whose rate varies', (rig) => {
  const program = () => join(rig.daemon.folder, 'screen-source');
  beforeAll(() => rig.release.compile(join(import.meta.dirname, 'screen-source.c'), program()));

  const start = async ({ buffers = 8, changes = 0, moves = 0, mode = '' }) => {
    const target = `screen-${++sources}`;
    const source = rig.daemon.spawn(
      program(),
      target,
      ...[buffers, changes, moves, mode].map(String),
    );
    onTestFinished(() => source.stop());
    await waitFor('its port', async () => (await rig.daemon.run('pw-link', '-o')).includes(target));
    const go = () => source.process.kill('SIGUSR1');
    const untilStill = () => waitFor('the changes to end', () => source.stdout.includes('still'));
    return { target, source, go, untilStill };
  };
  const capture = async (screen, options) => {
    const started = await start(screen);
    const core = await connectForTest(rig.daemon);
    const stream = await openVideoCapture(core, { target: started.target, ...options });
    return { ...started, stream, viewer: new Viewer(stream) };
  };

  test.each([undefined, 'clockless'])('gives a still picture at once, in mode %s', async (mode) => {
    const { viewer, go, stream } = await capture({ changes: 5, mode });
    await viewer.until(() => viewer.pixels);
    expect([viewer.pixels.length, stream.flowing]).toEqual([4 * 32 * 32, true]);
    go();
    await viewer.until(() => changesIn(viewer.pixels) === 5);
  });

  test.each(['viewer', 'daemon'])(
    'loses no change while the whole process of its %s stands still',
    async (which) => {
      const { target, go, untilStill } = await start({ changes: 5 });
      const script = `
        import { connect } from '@pipewire-ts/client';
        import { openVideoCapture } from '@pipewire-ts/stream';
        import { Viewer } from '@pipewire-ts/testing';
        const viewer = new Viewer(await openVideoCapture(await connect(), { target: '${target}' }));
        await viewer.until(() => (viewer.pixels && console.log((${changesIn})(viewer.pixels)), false));`;
      const viewer = rig.daemon.spawnNode('--input-type=module', '-e', script);
      onTestFinished(() => viewer.stop());
      await waitFor('the first picture', () => viewer.stdout);
      const { process: frozen } = which === 'viewer' ? viewer : rig.daemon.pipewire;
      frozen.kill('SIGSTOP');
      go();
      await untilStill().finally(() => frozen.kill('SIGCONT'));
      await expect.poll(() => viewer.stdout).toMatch(/^0\n.*5\n$/s);
    },
  );

  test('gives no frame for a buffer that it has never written', async () => {
    const { viewer, source, go } = await capture({ changes: 1, mode: 'blank' });
    const reading = viewer.until(() => viewer.pixels);
    await waitFor('blank buffers', () => source.stdout.split('blank').length > 10);
    go();
    await reading;
    expect([viewer.frames, changesIn(viewer.pixels)]).toEqual([1, 1]);
  });

  test('gives its still picture again after a change of format, to a reader that is busy meanwhile', async () => {
    const { viewer, stream } = await capture({});
    await viewer.until(() => viewer.pictures === 1);
    stream.once('format', () => blockThread(200));
    await stream.setFormat({ format: 'BGRA', framerate: 20 });
    expect(await viewer.until(() => viewer.frame.info.maxFramerate === 20)).toBe(true);
  });

  test('reaches a plugin that asks for a rate, even if its clock has none', async () => {
    const { target, go } = await start({ changes: 500, mode: 'clockless' });
    const props = { 'target.object': target };
    const node = await exportNode(await connectForTest(rig.daemon), plugin('frame-reporter'), {
      props,
    });
    const sums = [];
    node.on('message', (sum) => sums.push(sum));
    go();
    await expect.poll(() => new Set(sums).size).toBeGreaterThan(2);
    expect(sums.filter((sum) => sum % (4 * 255))).toEqual([]);
  });

  test.each([
    [10, ''],
    [{ min: 0, max: 10 }, ''],
    [{ ideal: 10 }, ''],
    [{ min: 5, max: 10 }, 'fixed-max'],
  ])('is held to the framerate %j that it does not heed, in mode %j', async (framerate, mode) => {
    const { viewer, go } = await capture({ changes: 100, mode }, { framerate });
    const begun = performance.now();
    go();
    await viewer.until(() => changesIn(viewer.pixels ?? []) === 100);
    expect(viewer.frames).toBeLessThanOrEqual(2 + (performance.now() - begun) / 100);
    expect(viewer.frames).toBeGreaterThan(2);
  });

  test('gives a frame whose time comes while the reader asks for it', async () => {
    const { viewer, go, untilStill } = await capture({ changes: 3 }, { framerate: 1 });
    const now = performance.now();
    const clock = vi.spyOn(performance, 'now').mockReturnValue(now);
    onTestFinished(() => clock.mockRestore());
    await viewer.until(() => viewer.pixels);
    go();
    await untilStill();
    clock.mockReturnValue(now + 5000).mockReturnValueOnce(now);
    await viewer.until(() => changesIn(viewer.pixels) === 3);
  });

  const readers = {
    'is away': (untilStill) => untilStill(),
    'blocks its thread': (untilStill) => (blockThread(900), untilStill()),
  };
  for (const [habit, beBusy] of Object.entries(readers)) {
    test.each([2, 3, 8])(
      `loses no change to a reader that ${habit}, with %i buffers`,
      async (buffers) => {
        const { viewer, go, untilStill } = await capture({ buffers, changes: 30, moves: 30 });
        await viewer.until(() => viewer.pixels);
        go();
        await beBusy(untilStill);
        // It paints only what the damage names, and still holds its first frame.
        await viewer.until(
          () =>
            changesIn(viewer.pixels) === 30 &&
            viewer.cursor.x === 30 &&
            viewer.bitmap.data[0] === 2,
        );
      },
    );

    test(`merges the damage of the frames that a reader which ${habit} has missed`, async () => {
      // A reader that is late for a moment holds buffers, and any other source would skip frames then.
      const { stream, go, untilStill } = await capture({ changes: 30, moves: 20, mode: 'patient' });
      const frames = stream[Symbol.asyncIterator]();
      (await frames.next()).value.release();
      go();
      await beBusy(untilStill);
      const { value: frame } = await frames.next();
      const columns = frame.damage.flatMap(({ x, y, width, height }) => {
        expect([y, height]).toEqual([0, 1]);
        return Array.from({ length: width }, (_, i) => x + i);
      });
      expect([changesIn(frame.toRgba()), frame.droppedFrames > 20]).toEqual([30, true]);
      expect(new Set(columns)).toEqual(new Set(Array(30).keys()));
    });
  }

  // With 8 buffers, the source skips the eighth change, which falls on that of the first frame.
  test('gives the last change after a reader has blocked its thread with a frame in hand', async () => {
    const { viewer, go } = await capture({ changes: 8 });
    await viewer.until(() => viewer.pixels);
    go();
    blockThread(500);
    expect(await viewer.until(() => changesIn(viewer.pixels) === 8)).toBe(true);
  });

  test('gives the last change once a retained frame is released while the loop waits', async () => {
    const { viewer, go, untilStill } = await capture({ changes: 8 });
    await viewer.until(() => viewer.pixels);
    const kept = viewer.frame.retain();
    const reading = viewer.until(() => changesIn(viewer.pixels) === 8);
    go();
    await untilStill();
    await expect.poll(() => changesIn(viewer.pixels)).toBe(7);
    kept.release();
    expect(await reading).toBe(true);
  });

  test('gives no frame without a picture with picturesOnly', async () => {
    const { viewer, go, untilStill, source } = await capture(
      { changes: 3, moves: 10 },
      { picturesOnly: true },
    );
    go();
    await untilStill();
    await source.stop();
    await expect(viewer.until(() => false)).rejects.toBeInstanceOf(TargetGoneError);
    expect([changesIn(viewer.pixels), viewer.frames - viewer.pictures]).toEqual([3, 0]);
  });

  test('that goes is told apart from one that never was', async () => {
    const { viewer, source, target } = await capture({});
    await source.stop();
    const gone = await viewer.until(() => false).catch((error) => error);
    const wrong = await openVideoCapture(await connectForTest(rig.daemon), { target }).catch(
      (error) => error,
    );
    expect([gone, wrong].map(({ name, code }) => [name, code])).toEqual([
      ['TargetGoneError', 'ERR_NOT_FOUND'],
      ['PipeWireError', 'ERR_NOT_FOUND'],
    ]);
  });

  test.each([
    [
      { format: 'RGBA' },
      /takes RGBA at 1x1 to 16384x16384 .* offers BGRA at 32x32 and a varying rate\. .*toRgba\(\)/,
    ],
    [
      { width: 64, height: 48 },
      /takes BGRx, .* at 64x48 .* offers BGRA at 32x32 .* Leave out width/,
    ],
  ])('and a stream that asks for %j both show their formats', async (options, message) => {
    await expect(capture({}, options)).rejects.toThrow(message);
  });

  test('shows its formats to a stream that changes its own in vain', async () => {
    const { stream } = await capture({});
    await expect(stream.setFormat({ format: 'NV12' })).rejects.toThrow(/takes NV12 .* offers BGRA/);
  });
});
