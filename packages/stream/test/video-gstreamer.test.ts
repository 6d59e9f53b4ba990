import { once } from 'node:events';
import { planeLayout } from '@pipewire-ts/spa-node';
import { openGraph } from '@pipewire-ts/client';
import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';
import { blockThread, gstBytes, gstProvide, gstRecord } from '@pipewire-ts/testing';
import { connectForTest, describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { nextFrames, randomBytes } from './helpers.js';

let sources = 0;
const capsOf = (format, width, height) =>
  `video/x-raw,format=${format},width=${width},height=${height},framerate=30/1`;

/** A picture's rows without their padding, plane after plane. */
function tight({ format, width, height }, planes) {
  const rows = planeLayout(format, width, height).planes.flatMap(({ rows, rowBytes }, i) =>
    Array.from({ length: rows }, (_, y) =>
      planes[i].data.subarray(y * planes[i].stride).subarray(0, rowBytes),
    ),
  );
  return Buffer.concat(rows);
}

/** The same for each of the frames that GStreamer has written to a file. */
function framesIn(bytes, info) {
  const { planes, size } = planeLayout(info.format, info.width, info.height);
  expect(bytes.length % size).toBe(0);
  return Array.from({ length: bytes.length / size }, (_, i) =>
    tight(
      info,
      planes.map(({ offset, stride }) => ({ data: bytes.subarray(i * size + offset), stride })),
    ),
  );
}

// GStreamer's elements of 1.4.2 take JPEG for raw video, and fail on any renegotiation.
const butFor14 = (rig) => (rig.release.name === '1.4' ? () => {} : test);

describeEveryDaemon("frames from GStreamer's pipewiresink", (rig) => {
  const capture = async (pipeline, options) => {
    const target = `gst-${++sources}`;
    const source = await gstProvide(rig.daemon, target, pipeline);
    onTestFinished(() => source.stop());
    return openVideoCapture(await connectForTest(rig.daemon), { target, ...options });
  };

  test.each([
    ['BGRx', 320, 240],
    ['RGB', 161, 33],
    // On 1.6, pipewiresink writes past its buffers if such a picture has an odd height.
    ['I420', 161, 34],
    ['NV12', 162, 34],
    ['YUY2', 162, 33],
  ])('arrive pixel for pixel as %s %ix%i', async (format, width, height) => {
    // Its lower right corner is noise, which is the same in each run and differs in each frame.
    const pattern = (more) => `videotestsrc ${more} ! ${capsOf(format, width, height)}`;
    const sent = framesIn(await gstBytes(rig.daemon, pattern('num-buffers=100')), {
      format,
      width,
      height,
    });
    const stream = await capture(pattern(''));
    expect(stream.info).toMatchObject({ format, width, height, framerate: 30 });
    const seen = await nextFrames(stream[Symbol.asyncIterator](), 5, (frame) => {
      const pixels = tight(frame, frame.planes);
      return { index: sent.findIndex((other) => other.equals(pixels)), rgba: frame.toRgba() };
    });
    const indices = seen.map(({ index }) => index);
    expect(indices[0]).toBeGreaterThanOrEqual(0);
    expect(indices.filter((index, i) => i > 0 && index <= indices[i - 1])).toEqual([]);

    const rgba = await gstBytes(
      rig.daemon,
      `videotestsrc num-buffers=1 ! ${capsOf('RGBA', width, height)}`,
    );
    // The middle of each bar: at their edges, the result depends on how chroma is interpolated.
    const bars = [0, 1, 2, 3, 4, 5, 6].map(
      (bar) => 4 * (4 * width + Math.floor(((bar + 0.5) * width) / 7)),
    );
    const errors = bars.flatMap((at) =>
      [0, 1, 2, 3].map((i) => Math.abs(seen[0].rgba[at + i] - rgba[at + i])),
    );
    expect(Math.max(...errors)).toBeLessThanOrEqual(/RGB|BGR/.test(format) ? 0 : 2);
  });

  test('go on after a late reader has held the buffers that the sink needs', async () => {
    const stream = await capture(`videotestsrc ! ${capsOf('BGRx', 320, 240)}`);
    const frames = stream[Symbol.asyncIterator]();
    await frames.next();
    blockThread(700);
    // The sink has 16 buffers at most.
    expect(await nextFrames(frames, 20, ({ width }) => width)).toEqual(Array(20).fill(320));
  });

  butFor14(rig)('pass through as MJPG', async () => {
    const pattern = (more) =>
      `videotestsrc pattern=smpte100 ${more} ! ${capsOf('I420', 160, 120)} ! jpegenc`;
    const jpeg = await gstBytes(rig.daemon, pattern('num-buffers=1'));
    const stream = await capture(pattern(''), { format: ['H264', 'MJPG'] });
    const [frame] = await nextFrames(stream[Symbol.asyncIterator](), 1, (frame) => frame);
    expect([frame.format, jpeg.equals(frame.planes[0].data)]).toEqual(['MJPG', true]);
    expect(() => frame.toRgba()).toThrow(/MJPG cannot be copied/);
  });

  test('of no common format make opening fail', async () => {
    const opening = capture(`videotestsrc ! ${capsOf('RGB', 64, 48)}`, {
      format: 'NV12',
      timeout: 2000,
    });
    await expect(opening).rejects.toThrow(/format/);
    const core = await connectForTest(rig.daemon);
    await expect(openVideoCapture(core, { format: 'PINK' })).rejects.toThrow(
      /BGRx, BGRA.*MJPG, H264/,
    );
    await expect(openVideoCapture(core, { width: { min: 9, max: 3 } })).rejects.toThrow(
      /width must be/,
    );
  });
});

describeEveryDaemon("frames to GStreamer's pipewiresrc", (rig) => {
  const open = async (options) => {
    const name = `ours-${++sources}`;
    const out = await openVideoOutput(await connectForTest(rig.daemon), {
      name,
      framerate: 50,
      ...options,
    });
    return { out, name };
  };
  /** Sends random pictures, and gives them without padding. */
  const send = async (out, count) => {
    const sent = [];
    while (sent.length < count) {
      const frame = await out.dequeue();
      for (const { data } of frame.planes)
        data.set(randomBytes(data.length, data.length + sent.length));
      sent.push(tight(frame, frame.planes));
      out.queue(frame);
    }
    await out.drain();
    return sent;
  };
  const hexOf = (frames) => frames.map((frame) => frame.subarray(0, 4).toString('hex'));

  test.each([
    ['BGRx', 320, 240, {}],
    ['RGB', 161, 33, { allocator: 'daemon' }],
    ['I420', 161, 33, { driver: 'timer' }],
    ['NV12', 162, 34, { driver: 'none' }],
  ])('arrive pixel for pixel as %s %ix%i, with %j', async (format, width, height, options) => {
    const info = { format, width, height };
    const { out, name } = await open({ ...info, ...options });
    const stop = gstRecord(rig.daemon, name);
    const sent = await send(out, 12);
    const heard = framesIn(await stop(12 * planeLayout(format, width, height).size), info);
    expect(hexOf(heard)).toEqual(hexOf(sent));
    expect(heard.every((frame, i) => frame.equals(sent[i]))).toBe(true);
  });

  test('have planes where GStreamer looks for them', async () => {
    const { out, name } = await open({ format: 'I420', width: 33, height: 17 });
    const stop = gstRecord(
      rig.daemon,
      name,
      'videoconvert chroma-mode=none matrix-mode=none ! video/x-raw,format=v308',
    );
    const frame = await out.dequeue();
    frame.planes.forEach(({ data }, i) => data.fill(50 * (i + 1)));
    out.queue(frame);
    const [pixels] = framesIn(await stop(100 * 17), { format: 'v308', width: 33, height: 17 });
    expect(pixels.equals(Buffer.alloc(3 * 33 * 17, Uint8Array.of(50, 100, 150)))).toBe(true);
  });

  butFor14(rig)('change their size in mid-stream', async () => {
    const { out, name } = await open({ format: 'RGBA', width: 64, height: 48 });
    const stop = gstRecord(rig.daemon, name);
    const small = await send(out, 3);
    // It drops the frames that it has not passed on when its buffers go.
    await stop(3 * 4 * 64 * 48, true);
    const [[info]] = await Promise.all([
      once(out, 'format'),
      out.setFormat({ format: 'RGBA', width: 101, height: 50 }),
    ]);
    // 0.3.65 lets us send before the consumer has read the news of its own end of the link.
    // A param set on its node is answered only once it has.
    const core = await connectForTest(rig.daemon);
    const link = [...(await openGraph(core)).links.values()].find(
      ({ output }) => output.node.id === out.id,
    );
    await link.input.node.proxy.setParam('Props', {}).catch(() => {});
    const all = Buffer.concat([...small, ...(await send(out, 3))]);
    expect([info.width, all.length]).toEqual([101, 3 * 4 * (64 * 48 + 101 * 50)]);
    expect((await stop(all.length)).equals(all)).toBe(true);
  });

  test.each(['MJPG', 'H264'])('pass through as %s', async (format) => {
    const { out, name } = await open({ format, width: 160, height: 120 });
    const stop = gstRecord(rig.daemon, name, format === 'MJPG' ? 'image/jpeg' : 'video/x-h264');
    const units = [1001, 17, 30_000].map((size) => randomBytes(size, size));
    for (const unit of units) {
      const frame = await out.dequeue();
      frame.planes[0].data.set(unit);
      expect(() => out.queue(frame)).toThrow(/size must be/);
      out.queue(frame, { size: unit.length });
    }
    expect((await stop(31_018)).equals(Buffer.concat(units))).toBe(true);
  });
});
