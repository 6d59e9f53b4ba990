import { readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, openGraph } from '@pipewire-ts/client';
import { dmaBufSupport } from '@pipewire-ts/drm';
import { v4l2Calls } from '@pipewire-ts/native-core';
import { v4l2Plugins } from '@pipewire-ts/plugins-v4l2';
import { createOfflineNode, planeLayout, resolvePlugin } from '@pipewire-ts/spa-node';
import { exportDevice, exportMonitor, exportNode, openVideoCapture } from '@pipewire-ts/stream';
import {
  gstBytes,
  gstRecord,
  guestRoot,
  openFiles,
  scratchFile,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeInGuest } from '@pipewire-ts/testing/suites';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { FORMATS } from '../src/fourcc.js';

// Two webcams, and an HDMI input with a scaler, whose sizes are stepwise.
const VIVID =
  'vivid n_devs=3 node_types=1,1,1 num_inputs=1,1,1 input_types=0,0,3 multiplanar=1,2,1 ccs_cap_mode=4,4,4';
const [SINGLE, MULTI, STEPWISE] = ['/dev/video0', '/dev/video1', '/dev/video2'];
// The pixels of NM16 do not start where its first block does.
const ONLY_FOURCC = { [MULTI]: 'NM16', [STEPWISE]: 'RGB3' };
// Realtime threads that cannot keep up with the frames would starve the rest of a slow guest.
const SMALL = { width: 320, height: 180, framerate: 10 };
/** A suspended source keeps one file for its controls, and its watch a duplicate. */
const CONTROL_FDS = 2;
const NOBODY = 65534;

/** A frame's rows, without what lies between them. */
function pixelsOf({ format, width, height, planes }) {
  return Buffer.concat(
    planeLayout(format, width, height, 1).planes.flatMap(({ rows, rowBytes }, i) => {
      const { data, stride } = planes[i];
      return Array.from({ length: rows }, (_, y) =>
        data.subarray(y * stride, y * stride + rowBytes),
      );
    }),
  );
}

async function take(capture, count, look = pixelsOf) {
  const seen = [];
  for await (const frame of capture) if (seen.push(look(frame)) === count) break;
  return seen;
}

function expectFrames(frames, expected, count) {
  expect(frames.map((frame) => frame.equals(expected))).toEqual(Array(count).fill(true));
}

const naming = (code, path) => ({ code, message: expect.stringContaining(path) });

describeInGuest('V4L2 plugins', [VIVID], (rig) => {
  const ctl = (path, ...args) => rig.daemon.run('v4l2-ctl', '-d', path, ...args);
  const nameOf = (path) => path.slice('/dev/'.length);
  const open = (path, options) =>
    openVideoCapture(core, { target: nameOf(path), ...SMALL, ...options });
  /** The tests share a source for each device, as a worker takes seconds to start here. */
  const sources = {};
  const errors = [];
  let core, graph;

  beforeAll(async () => {
    core = await connect({ remote: rig.daemon.remote });
    graph = await openGraph(core);
    for (const path of [SINGLE, MULTI, STEPWISE]) {
      // Without its text, which shows the time, every frame of the pattern is the same.
      await ctl(path, '-c', 'osd_text_mode=2');
      sources[path] = await exportNode(core, 'v4l2.source', {
        name: nameOf(path),
        args: { path, fourcc: ONLY_FOURCC[path] },
        props: { 'session.suspend-timeout-seconds': 0.25 },
        timeout: 60_000,
      });
      sources[path].on('error', (error) => errors.push(error));
    }
  });
  afterAll(() => core.close());

  /** Resolves once the source has let go of its device, which it does as it is suspended. */
  async function whenSuspended(path) {
    const node = await graph.waitForNode({ name: nameOf(path) });
    await waitFor('suspension', () => node.state === 'suspended');
    const files = () => openFiles().filter((file) => file === path);
    await waitFor('the device', () => files().length <= CONTROL_FDS);
  }

  async function stockFrame(path, fourcc, { width, height } = SMALL) {
    await whenSuspended(path);
    const file = scratchFile(rig.daemon, 'raw');
    const format = `width=${width},height=${height},pixelformat=${fourcc}`;
    await ctl(path, '-v', format, '--stream-mmap', '--stream-count=1', `--stream-to=${file}`);
    const bytes = readFileSync(file);
    expect(new Set(bytes).size).toBeGreaterThan(1);
    return bytes;
  }

  test.each([
    [SINGLE, 'YU12', 'I420'],
    [MULTI, 'NM16', 'NV16'],
  ])("frames from %s as %s are v4l2-ctl's, copied or not", async (path, fourcc, format) => {
    const expected = await stockFrame(path, fourcc);
    const { length } = expected;
    const caps = `video/x-raw,format=${format},width=320,height=180,framerate=10/1`;
    const bytes = await gstRecord(rig.daemon, nameOf(path), caps)(2 * length);
    expectFrames([bytes.subarray(0, length), bytes.subarray(length, 2 * length)], expected, 2);

    for (const [memory, dmaBuf] of [['DmaBuf', dmaBufSupport()], ['MemFd']]) {
      await whenSuspended(path);
      const frames = await take(await open(path, { format, dmaBuf, buffers: 4 }), 6, (frame) => {
        expect(frame.memory).toBe(memory);
        return pixelsOf(frame);
      });
      expectFrames(frames, expected, 6);
    }
    expect(errors).toEqual([]);
  });

  test('a source is listed as browsers need, with one format and size in each entry', async () => {
    const node = await graph.waitForNode({ name: nameOf(SINGLE) });
    expect(node.props).toMatchObject({ 'media.role': 'Camera', 'node.description': 'vivid' });
    for (const { proxy } of [node, node.ports[0]]) {
      const modes = (await proxy.enumParams('EnumFormat')).map(
        ({ format, size }) => `${format} ${size.width}x${size.height}`,
      );
      expect(modes.filter((mode) => !/^\w+ \d+x\d+$/.test(mode))).toEqual([]);
      expect(modes).toEqual(
        expect.arrayContaining(['YUY2 640x360', 'I420 640x360', 'RGBA 1280x720']),
      );
    }
  });

  test('a size off the step is cut from the next larger one', async () => {
    const larger = await stockFrame(STEPWISE, 'RGB3', { width: 66, height: 34 });
    const rows = Array.from({ length: 33 }, (_, y) => larger.subarray(y * 198, y * 198 + 195));
    for (const dmaBuf of [undefined, dmaBufSupport()]) {
      await whenSuspended(STEPWISE);
      const capture = await open(STEPWISE, { width: 65, height: 33, framerate: undefined, dmaBuf });
      expectFrames(await take(capture, 2), Buffer.concat(rows), 2);
    }
  });

  test('a DMA-BUF is not refilled while it is held, and frames go on once all were', async () => {
    await whenSuspended(MULTI);
    await ctl(MULTI, '-c', 'osd_text_mode=1');
    const capture = await open(MULTI, { dmaBuf: dmaBufSupport(), buffers: 4 });
    onTestFinished(() => capture.close());
    const frames = capture[Symbol.asyncIterator]();
    const held = [];
    for (let i = 0; i < 4; i++) {
      const { value: frame } = await frames.next();
      frame.retain();
      held.push({ frame, pixels: pixelsOf(frame) });
    }
    expect(held[0].pixels.equals(held[1].pixels)).toBe(false);
    await sleep(400);
    expect(held.map(({ frame, pixels }) => pixelsOf(frame).equals(pixels))).toEqual(
      Array(4).fill(true),
    );
    const last = held[3].frame.header.sequence;
    for (const { frame } of held) frame.release();
    // The driver counted the frames that it had no buffer for.
    expect((await frames.next()).value.header.sequence).toBeGreaterThan(last + 1);
  });

  test("the formats, sizes and rates are v4l2-ctl's", async () => {
    const stock = new Set();
    let format, size;
    for (const line of (await ctl(SINGLE, '--list-formats-ext')).split('\n')) {
      const [, fourcc] = /\]: '(.{4}(?:-BE)?)/.exec(line.replace("'-BE", '-BE')) ?? [];
      if (fourcc) format = FORMATS[fourcc];
      size = /Discrete (\d+x\d+)/.exec(line)?.[1] ?? size;
      const rate = /\(([\d.]+) fps/.exec(line)?.[1];
      if (format && rate) stock.add(`${format} ${size} ${Number(rate)}`);
    }
    const all = (value) => (value.default ? Object.values(value) : [value]);
    const port = (await rig.daemon.dump()).find(
      ({ info }) => info?.props?.['node.id'] === sources[SINGLE].id,
    );
    const offered = port.info.params.EnumFormat.flatMap(({ format, size, framerate }) =>
      all(format).flatMap((one) =>
        all(framerate).map(
          ({ num, denom }) => `${one} ${size.width}x${size.height} ${num / denom}`,
        ),
      ),
    );
    expect(stock.size).toBeGreaterThan(500);
    expect([...new Set(offered)].sort()).toEqual([...stock].sort());
  });

  test('controls are props, whoever changes them', async () => {
    const node = sources[SINGLE];
    const before = await stockFrame(SINGLE, 'GREY');
    expect(node.getProps()).toMatchObject({ brightness: 128, osd_text_mode: 'None' });
    await rig.daemon.run('pw-cli', 'set-param', nameOf(SINGLE), 'Props', '{ brightness = 200 }');
    await node.setProps({ test_pattern: '100% Colorbar', horizontal_flip: true });
    await waitFor('the controls', async () => {
      const values = await ctl(SINGLE, '-C', 'brightness,test_pattern,horizontal_flip');
      return ['brightness: 200', 'test_pattern: 1 ', 'horizontal_flip: 1'].every((value) =>
        values.includes(value),
      );
    });
    await ctl(SINGLE, '-c', 'contrast=99');
    await waitFor('the contrast', () => node.getProps().contrast === 99);

    const after = await stockFrame(SINGLE, 'GREY');
    expect(after.equals(before)).toBe(false);
    expectFrames(await take(await open(SINGLE, { format: 'GRAY8' }), 1), after, 1);
    expect(errors).toEqual([]);
  });

  test.each(['controlAfter', 'menuItem', 'followControl', 'nextChange'])(
    'a camera works though %s fails',
    async (call) => {
      // No driver can be made to fail these at will, so the addon's call is replaced.
      const broken = vi.spyOn(v4l2Calls(), call).mockImplementation(() => {
        throw Object.assign(new Error('EIO: i/o error, ioctl'), { code: 'EIO' });
      });
      onTestFinished(() => broken.mockRestore());
      const { default: source } = await import(v4l2Plugins.source);
      const node = await createOfflineNode(source, { args: { path: MULTI, fourcc: 'GREY' } });
      onTestFinished(() => node.close());
      const hue = node.getProps().hue + 1;
      await ctl(MULTI, '-c', `hue=${hue}`);
      await waitFor(`a call of ${call}`, () => broken.mock.calls.length > 0);
      node.setProps({ hue: hue + 1 });
      expect([await ctl(MULTI, '-C', 'hue'), node.errors]).toEqual([`hue: ${hue + 1}\n`, []]);
      expect(() => node.run()).not.toThrow();
    },
  );

  test('a busy device is named, and can be used once it is free', async () => {
    await whenSuspended(SINGLE);
    const other = rig.daemon.spawn('v4l2-ctl', '-d', SINGLE, '-p', '10', '--stream-mmap');
    onTestFinished(() => other.stop());
    await waitFor('v4l2-ctl to stream', () => other.stderr.includes('<'));
    await expect(open(SINGLE)).rejects.toThrow();
    expect(errors[0]).toMatchObject(naming('ERR_BUSY', SINGLE));
    await other.stop();
    const frames = await take(await open(SINGLE, { format: 'GRAY8' }), 1);
    expectFrames(frames, await stockFrame(SINGLE, 'GREY'), 1);
  });

  test("frames have the driver's times and numbers, at the rate that was agreed", async () => {
    await whenSuspended(SINGLE);
    // Both then start just short of where they wrap, far from any clock or count of ours.
    await ctl(SINGLE, '-c', 'wrap_sequence_number=1,wrap_timestamp=2');
    const [first, second] = await take(
      await open(SINGLE, { framerate: 5 }),
      2,
      ({ header }) => header,
    );
    expect(await ctl(SINGLE, '--get-parm')).toContain(' 5.000');
    expect(first.sequence).toBeGreaterThanOrEqual(2 ** 32 - 128);
    expect(first.pts).toBeGreaterThan((2n ** 31n - 17n) * 10n ** 9n);
    expect([second.sequence > first.sequence, second.pts > first.pts]).toEqual([true, true]);
  });

  test('a missing, forbidden or other kind of device is named', async () => {
    // The plugin is found as root, since the user nobody may be unable to read the checkout.
    const plugin = resolvePlugin('v4l2.device');
    const device = (path) => exportDevice(core, plugin, { args: { path } });
    await expect(device('/dev/video9')).rejects.toMatchObject(
      naming('ERR_NOT_FOUND', '/dev/video9'),
    );
    await expect(device('/dev/null')).rejects.toMatchObject(naming('ERR_UNSUPPORTED', '/dev/null'));
    await expect(device(7)).rejects.toMatchObject(naming('ERR_INVALID_ARGUMENT', '7'));
    process.seteuid(NOBODY);
    const outcome = await device(SINGLE).catch((error) => error);
    process.seteuid(0);
    expect(outcome).toMatchObject(naming('ERR_PERMISSION_DENIED', SINGLE));
  });

  const tellDriver = (action) =>
    writeFileSync(`/sys/bus/platform/drivers/vivid/${action}`, 'vivid.0');
  const count = (mediaClass) =>
    [...core.registry.globals.values()].filter(({ props }) => props['media.class'] === mediaClass)
      .length;

  test('unbinding the driver removes the nodes, whether or not they stream', async () => {
    const capture = await open(MULTI, { dmaBuf: dmaBufSupport() });
    onTestFinished(() => capture.close());
    await capture[Symbol.asyncIterator]().next();
    errors.length = 0;
    tellDriver('unbind');
    await waitFor('no sources', () => count('Video/Source') === 0);
    for (const path of Object.keys(sources))
      expect(errors).toContainEqual(expect.objectContaining(naming('ERR_DISCONNECTED', path)));
    await Promise.all(Object.values(sources).map((source) => source.close()));
  });

  test('the monitor follows a device that goes in mid-stream, and comes back', async () => {
    // That this succeeds also shows that nothing has been left open or mapped.
    guestRoot.modprobe('-r', 'vivid');
    // A camera, and an output that the monitor has to pass over.
    guestRoot.modprobe('vivid', 'node_types=0x101');
    const monitor = await exportMonitor(core, 'v4l2.monitor');
    const reported = [];
    monitor.on('error', (error) => reported.push(error));
    const waitForCameras = (expected) =>
      waitFor(
        `${expected} cameras`,
        () => count('Video/Device') === expected && count('Video/Source') === expected,
      );
    await waitForCameras(1);
    const capture = await open(SINGLE, { target: 'v4l2_input.platform_vivid-000.video0' });
    await capture[Symbol.asyncIterator]().next();
    expect(reported).toEqual([]);

    tellDriver('unbind');
    await waitForCameras(0);
    await capture.close();
    tellDriver('bind');
    await waitForCameras(1);
  });
});

describeInGuest('a USB webcam with faulty controls', ['vhci-hcd', 'uvcvideo'], (rig) => {
  const errors = [];
  let core, camera, path, pictures, webcam;

  beforeAll(async () => {
    const pipeline = (pattern) =>
      `videotestsrc num-buffers=1 pattern=${pattern} ! video/x-raw,width=160,height=120 ! jpegenc`;
    // They differ in length, and each takes several USB transfers.
    pictures = [
      await gstBytes(rig.daemon, pipeline('smpte')),
      await gstBytes(rig.daemon, pipeline('snow')),
    ];
    const files = pictures.map((picture) => {
      const file = scratchFile(rig.daemon, 'jpg');
      writeFileSync(file, picture);
      return file;
    });
    webcam = rig.daemon.spawnNode(`${import.meta.dirname}/webcam.js`, ...files);
    const isWebcam = (name) =>
      readlinkSync(`/sys/class/video4linux/${name}`).includes('vhci') &&
      readFileSync(`/sys/class/video4linux/${name}/index`, 'utf8') === '0\n';
    path = `/dev/${await waitFor('the webcam', () => readdirSync('/sys/class/video4linux').find(isWebcam))}`;
    core = await connect({ remote: rig.daemon.remote });
    camera = await exportNode(core, 'v4l2.source', {
      name: 'webcam',
      args: { path },
      timeout: 60_000,
    });
    camera.on('error', (error) => errors.push(error));
  });
  afterAll(() => core?.close());

  test('has the controls that work, before and after those that do not', async () => {
    const working = { contrast: 32, gain: 3, sharpness: 2, zoom_absolute: 100 };
    // This one is described, but cannot be read.
    expect(camera.getProps()).toEqual({ ...working, white_balance_automatic: true });
    await camera.setProps({ zoom_absolute: 250 });
    expect(await waitFor('the zoom', () => webcam.stdout)).toBe('250\n');
    expect(errors).toEqual([]);
  });

  test('streams MJPG byte for byte, copied or not', async () => {
    for (const [memory, dmaBuf] of [['DmaBuf', dmaBufSupport()], ['MemFd']]) {
      const options = { target: 'webcam', format: 'MJPG', dmaBuf };
      const capture = await openVideoCapture(await connectForTest(rig.daemon), options);
      const seen = new Set();
      for await (const frame of capture) {
        const index = pictures.findIndex((picture) => picture.equals(frame.planes[0].data));
        expect([frame.memory, frame.width, index >= 0]).toEqual([memory, 160, true]);
        if (seen.add(index).size === pictures.length) break;
      }
      const node = await (await openGraph(core)).waitForNode({ name: 'webcam' });
      await waitFor('the camera to stop', () => node.state !== 'running');
    }
    const recorded = await gstRecord(
      rig.daemon,
      'webcam',
      'image/jpeg',
    )(Buffer.concat(pictures).length);
    expect(pictures.some((picture) => picture.equals(recorded.subarray(0, picture.length)))).toBe(
      true,
    );
    expect(errors).toEqual([]);
  });

  test('ends with an error when it is unplugged', async () => {
    await webcam.stop();
    await waitFor('the end', () => camera.closed);
    expect(errors).toMatchObject([naming('ERR_DISCONNECTED', path)]);
  });
});
