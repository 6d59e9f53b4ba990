import { once } from 'node:events';
import { testsrcPlugins } from '@pipewire-ts/plugins-testsrc';
import {
  exportNode,
  openVideoCapture,
  openVideoOutput,
  openVirtualCamera,
} from '@pipewire-ts/stream';
import {
  blockThread,
  daemons,
  gstLaunch,
  gstProvide,
  gstRecord,
  noise,
  testCard,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

let sources = 0;

describeEachDaemon('a virtual camera', (rig) => {
  const open = async (options) => {
    const name = `camera-${++sources}`;
    const core = await connectForTest(rig.daemon);
    const camera = await openVirtualCamera(core, {
      name,
      width: 64,
      height: 48,
      framerate: 100,
      ...options,
    });
    return { camera, name };
  };

  test.each(['YUY2', 'I420', 'NV12', 'RGBA', 'BGRx'])(
    'gives GStreamer its colours as %s',
    async (format) => {
      // Tall enough for the matrix BT.709. The tests with Chromium have BT.601.
      const { camera, name } = await open({ width: 16, height: 720 });
      const picture = Buffer.alloc(4 * 16 * 720, Uint8Array.of(200, 50, 100, 255));
      await camera.write(picture);
      const started = once(camera, 'start');
      const stop = gstRecord(
        rig.daemon,
        name,
        `video/x-raw,format=${format} ! videoconvert ! video/x-raw,format=RGBA`,
      );
      const seen = await stop(picture.length);
      expect((await started)[0].format).toBe(format);
      const worst = picture.reduce(
        (most, byte, at) => Math.max(most, Math.abs(byte - seen[at])),
        0,
      );
      // GStreamer's own conversion is that coarse. The wrong matrix is off by 14.
      expect(worst).toBeLessThanOrEqual(/RGB|BGR/.test(format) ? 0 : 4);
    },
  );

  test('is black at first, repeats its picture, and tells when viewers come and go', async () => {
    const { camera, name } = await open();
    const events = [];
    camera.on('start', () => events.push('start')).on('stop', () => events.push('stop'));
    let shown = Buffer.alloc(4 * 64 * 48, Uint8Array.of(0, 0, 0, 255));
    for (const round of [1, 2]) {
      const seen = await gstRecord(rig.daemon, name, 'video/x-raw,format=RGBA')(3 * shown.length);
      expect(seen.subarray(0, 3 * shown.length).equals(Buffer.concat([shown, shown, shown]))).toBe(
        true,
      );
      await expect.poll(() => [events.at(-1), camera.info]).toEqual(['stop', undefined]);
      const reused = Buffer.from((shown = testCard(64, 48, round)));
      const writing = camera.write(reused);
      reused.fill(0);
      await writing;
    }
    expect(events).toEqual(['start', 'stop', 'start', 'stop']);
  });

  test('shows a new viewer none of the frames that the one before had not taken', async () => {
    const { camera, name } = await open();
    const started = once(camera, 'start');
    const first = gstLaunch(
      rig.daemon,
      `pipewiresrc target-object=${name} stream-properties=props,media.type=Video ! video/x-raw,format=RGBA ! fakesink`,
    );
    await started;
    first.process.kill('SIGSTOP');
    for (let i = 0; i < 4; i++) await camera.write(testCard(64, 48, 1));
    first.process.kill('SIGKILL');
    await once(camera, 'stop');
    const picture = testCard(64, 48, 2);
    await camera.write(picture);
    const seen = await gstRecord(rig.daemon, name, 'video/x-raw,format=RGBA')(picture.length);
    expect(seen.subarray(0, picture.length).equals(picture)).toBe(true);
  });

  test('takes no more writes than its rate, even unwatched, and fails those that wait at its end', async () => {
    const { camera } = await open({ framerate: 20 });
    const [picture, begun] = [testCard(64, 48), performance.now()];
    for (let i = 0; i < 6; i++) await camera.write(picture);
    expect(performance.now() - begun).toBeGreaterThanOrEqual(4 * 50);
    const waiting = Promise.all([
      camera.write(picture),
      camera.write(picture),
      camera.write(picture),
    ]);
    await Promise.all([
      expect(waiting).rejects.toMatchObject({ code: 'ERR_CLOSED' }),
      camera.close(),
    ]);
  });

  test('can be watched while a loop draws more slowly than its rate', async () => {
    const { camera, name } = await open();
    const picture = testCard(64, 48);
    let seen;
    const watching = gstRecord(rig.daemon, name, 'video/x-raw,format=RGBA')(picture.length);
    watching.then(
      (bytes) => (seen = bytes),
      () => {},
    );
    for (let round = 0; round < 1000 && !seen; round++) {
      blockThread(15);
      await camera.write(picture);
    }
    expect(seen?.subarray(0, picture.length).equals(picture)).toBe(true);
  });

  test('refuses wrong sizes, rates and pixels', async () => {
    for (const options of [{ width: 0 }, { height: 1.5 }, { framerate: 0 }, { framerate: '30' }])
      await expect(open(options)).rejects.toThrow(`${Object.keys(options)[0]} must be`);
    const { camera } = await open();
    for (const pixels of [new Uint8Array(3), new Uint32Array(4 * 64 * 48), undefined])
      await expect(camera.write(pixels)).rejects.toThrow(/12288 bytes, for 64x48 pixels of RGBA/);
  });
});

describeEachDaemon('a video source', (rig) => {
  const listing = async (name) => {
    const { props, params } = (await rig.daemon.findNode(name)).info;
    const modes = params.EnumFormat.map(
      ({ format, size, framerate }) => `${format} ${size.width}x${size.height}@${framerate.num}`,
    );
    return { role: props['media.role'], description: props['node.description'], modes };
  };

  test('lists one format and size in each entry of its node, and follows setFormat', async () => {
    const out = await openVideoOutput(await connectForTest(rig.daemon), {
      name: 'listed',
      format: ['YUY2', 'I420'],
      width: { min: 322, max: 700, ideal: 322 },
      height: { ideal: 202 },
      framerate: { min: 5, max: 25 },
    });
    // At 322x202, I420 has padding.
    const modes = ['YUY2 322x202@25', 'YUY2 640x480@25', 'I420 640x480@25'];
    expect(await listing('listed')).toEqual({ role: 'Camera', description: 'listed', modes });
    await out.setFormat({ format: 'RGBA', width: 8, height: 6, framerate: 10 });
    expect((await listing('listed')).modes).toEqual(['RGBA 8x6@10']);
  });

  test('yields to a capture that is to drive, as a stock one does', async () => {
    const core = await connectForTest(rig.daemon);
    await openVideoOutput(core, { name: 'led', format: 'RGBA' });
    const source = await gstProvide(rig.daemon, 'stock', 'videotestsrc ! video/x-raw,format=RGBA');
    onTestFinished(() => source.stop());
    for (const target of ['led', 'stock'])
      expect((await openVideoCapture(core, { target, driver: 'timer' })).driving).toBe(true);
  });
});

const SLOW = { name: 'slow', width: 64, height: 48, framerate: 5 };
const SLOW_SOURCES = {
  'an output on a timer': [(core) => openVideoOutput(core, { ...SLOW, driver: 'timer' })],
  'an output on demand': [(core) => openVideoOutput(core, SLOW)],
  'a virtual camera': [(core) => openVirtualCamera(core, SLOW)],
  'a plugin': [(core) => exportNode(core, testsrcPlugins.video, { name: 'slow', args: SLOW })],
  'a capture': [(core) => openVideoOutput(core, { ...SLOW, driver: 'none' }), { driver: 'timer' }],
};

// 0.3.65 lends any running driver to nodes that have none, a stock video source too.
describeEachDaemon(
  "other programs' sound",
  (rig) => {
    test.each(Object.keys(SLOW_SOURCES))('does not run on the clock of %s', async (kind) => {
      const [open, viewerOptions] = SLOW_SOURCES[kind];
      const core = await connectForTest(rig.daemon);
      const source = await open(core);
      const viewer = await openVideoCapture(core, { target: 'slow', ...viewerOptions });
      await waitFor('it to drive', () => (viewerOptions ? viewer : source).driving);
      const sink = '{ media.class = Audio/Sink node.name = recorder }';
      const wav = await writeWav(rig.daemon, noise(2 * 20 * 48000));
      const recorder = rig.daemon.spawn('pw-record', '-P', sink, `${wav}.out.wav`);
      onTestFinished(() => recorder.stop());
      await rig.daemon.waitForSinkPorts('recorder');
      const player = rig.daemon.spawn('pw-play', '--target', 'recorder', wav);
      onTestFinished(() => player.stop());
      const driverId = await waitFor('the sound to run', async () => {
        const { state, props } = (await rig.daemon.findNode('recorder')).info;
        return state === 'running' && props['node.driver-id'];
      });
      expect([source.id, viewer.id]).not.toContain(driverId);
    });
  },
  daemons.slice(1, 3),
);
