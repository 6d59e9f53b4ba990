import { realpathSync } from 'node:fs';
import { testsrcPlugins } from '@pipewire-ts/plugins-testsrc';
import { resolvePlugin } from '@pipewire-ts/spa-node';
import { exportNode } from '@pipewire-ts/stream';
import {
  channelOf,
  fitSine,
  gstBytes,
  gstRecord,
  noise,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const toRgbx = (format, width, height) =>
  `video/x-raw,format=${format},width=${width},height=${height} ! videoconvert ! video/x-raw,format=RGBx`;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

test("the modules' URLs are those of their factories", () => {
  const factories = ['audio', 'video', 'null-sink', 'timer-driver'];
  expect(Object.values(testsrcPlugins).map((url) => realpathSync(url))).toEqual(
    factories.map((name) => realpathSync(resolvePlugin(`testsrc.${name}`))),
  );
});

describeEachDaemon(
  'the test plugins',
  (rig) => {
    async function start(factory, options) {
      return exportNode(await connectForTest(rig.daemon), `testsrc.${factory}`, options);
    }

    /** Frames from pipewiresrc, which GStreamer turns into RGBx. Each gives a pixel's three bytes. */
    async function watch(name, format, width, height, count) {
      const size = 4 * width * height;
      const filters = toRgbx(format, width, height);
      const bytes = await gstRecord(rig.daemon, name, filters)(count * size);
      return Array.from({ length: count }, (_, frame) => (x, y) => {
        const at = frame * size + 4 * (Math.floor(y) * width + Math.floor(x));
        return [...bytes.subarray(at, at + 3)];
      });
    }

    const everywhere = [
      ['BGRx', 161, 91],
      ['YUY2', 1280, 720],
      ['I420', 162, 90],
    ];
    const others = 'BGRA RGBx RGBA xRGB ARGB RGB BGR UYVY YV12 NV12 NV21 Y444'.split(' ');
    const cases = [
      ...everywhere,
      ...(rig.release.name === '1.6' ? others.map((format) => [format, 131, 35]) : []),
    ];

    test.each(cases)(
      'colour bars reach pipewiresrc as %s at %i x %i',
      async (format, width, height) => {
        await start('video', { name: `bars-${format}` });
        const [pixel] = await watch(`bars-${format}`, format, width, height, 1);
        // GStreamer's own bars are the same, without the black one.
        const stock = await gstBytes(
          rig.daemon,
          `videotestsrc pattern=smpte100 num-buffers=1 ! ${toRgbx(format, width, height)}`,
        );
        const colours = Array.from({ length: 7 }, (_, bar) => {
          const at = 4 * Math.floor(((bar + 0.5) * width) / 7);
          return [...stock.subarray(at, at + 3)];
        });
        const places = [0, ...colours.map((_, bar) => ((bar + 0.5) * width) / 8), width - 1];
        for (const y of [0, height / 2, height - 1])
          expect(places.map((x) => pixel(x, y))).toEqual([colours[0], ...colours, [0, 0, 0]]);
      },
    );

    test('the counter counts each frame, and its square moves', async () => {
      const node = await start('video', { name: 'counter', args: { framerate: 25 } });
      await node.setProps({ pattern: 'counter' });
      const frames = await watch('counter', 'NV12', 256, 64, 6);
      const bitsOf = (pixel) => Array.from({ length: 32 }, (_, i) => pixel(8 * i + 4, 62)[1] >> 7);
      const counts = frames.map((pixel) => parseInt(bitsOf(pixel).join(''), 2));
      expect(counts).toEqual(counts.map((_, i) => counts[0] + i));
      const row = (pixel) => Array.from({ length: 256 }, (_, x) => pixel(x, 32)[0] > 100);
      expect(frames.map((pixel) => row(pixel).indexOf(true))).toEqual(
        counts.map((count) => (4 * count) % 256),
      );
    });

    test.each(['xRGB', 'UYVY'])(
      'snow in %s is grey, even and new in each frame',
      async (format) => {
        const node = await start('video', { name: `snow-${format}` });
        await node.setProps({ pattern: 'snow' });
        const [first, second] = (await watch(`snow-${format}`, format, 64, 64, 2)).map((pixel) =>
          Array.from({ length: 4096 }, (_, i) => pixel(i % 64, i / 64)),
        );
        expect(first.every((rgb) => Math.max(...rgb) - Math.min(...rgb) <= 2)).toBe(true);
        expect(Math.abs(mean(first.map(([red]) => red)) - 127.5)).toBeLessThan(5);
        // Independent, even values differ by a third of their range.
        const change = mean(first.map(([red], i) => Math.abs(red - second[i][0])));
        expect(Math.abs(change - 85)).toBeLessThan(5);
      },
    );

    async function listen(name, props, options) {
      const node = await start('audio', { name, ...options });
      await node.setProps(props);
      const stop = await stockRecord(rig.daemon, { target: name, monitor: false });
      const { driving } = node;
      const heard = trimSilence(await stop(), 2);
      const [left, right] = [0, 1].map((channel) => channelOf(heard, channel, 2).slice(-4800));
      expect(left).toHaveLength(4800);
      expect(right).toEqual(left);
      return { samples: left, driving };
    }

    test('pw-record hears a sine, a square and white noise', async () => {
      const sine = await listen('sine', { frequency: 1000, amplitude: 0.25 });
      expect(sine.driving).toBe(true);
      expect(fitSine(sine.samples, 1000, 48000).amplitude).toBeCloseTo(8192, 0);
      expect(fitSine(sine.samples, 1000, 48000).sinad).toBeGreaterThan(75);

      const { samples: square } = await listen('square', { wave: 'square', frequency: 750 });
      expect(new Set(square)).toEqual(new Set([16384, -16384]));
      expect(square.slice(32).every((sample, i) => sample === -square[i])).toBe(true);
      expect(
        square.filter((sample, i) => i > 0 && i <= 640 && sample !== square[i - 1]),
      ).toHaveLength(20);

      const hiss = [...(await listen('noise', { wave: 'noise' })).samples].map((x) => x / 16384);
      expect(mean(hiss.map((x) => x * x))).toBeCloseTo(1 / 3, 1);
      expect(Math.abs(mean(hiss.slice(1).map((x, i) => x * hiss[i])))).toBeLessThan(0.03);
    });

    test('the timer driver takes over the nodes of its group', async () => {
      const driver = await start('timer-driver');
      const props = { 'node.group': 'testsrc.timer-driver' };
      const { samples, driving } = await listen('follower', {}, { props });
      expect(driving).toBe(false);
      expect(fitSine(samples, 440, 48000).sinad).toBeGreaterThan(75);
      await stockRecord(rig.daemon, { target: 'follower', monitor: false });
      await waitFor('the timer to drive', () => driver.driving);
    });

    test('the null sink drives pw-play to its end', async () => {
      const sink = await start('null-sink', { name: 'nowhere' });
      const playing = stockPlay(rig.daemon, noise(9600), 'nowhere');
      await waitFor('the sink to drive', () => sink.driving);
      await playing;
    });

    test('wrong args are named', async () => {
      await expect(start('video', { args: { format: 'MJPG' } })).rejects.toThrow('but is MJPG');
      await expect(start('video', { args: { width: 0 } })).rejects.toThrow('width must be');
      await expect(start('audio', { args: { channels: 65 } })).rejects.toThrow('channels must be');
    });
  },
  releases,
);
