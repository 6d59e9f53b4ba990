import { testsrcPlugins } from '@pipewire-ts/plugins-testsrc';
import { exportNode, openVideoOutput, openVirtualCamera } from '@pipewire-ts/stream';
import { avoidCaptureRace, chromiumOn, releases, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeOnDesktop } from '@pipewire-ts/testing/suites';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';

const COLORS = [
  [200, 50, 100],
  [20, 180, 60],
  [40, 70, 220],
  [250, 250, 30],
];

const BARS = [7, 6, 3, 2, 5, 4, 1, 0].map((bits) => [4, 2, 1].map((bit) => (bits & bit ? 255 : 0)));

/** RGBA with one colour in each quarter. */
function quarters(width, height, colors) {
  const pixels = new Uint8ClampedArray(4 * width * height);
  for (let at = 0; at < width * height; at++) {
    const quarter = Number(at % width >= width / 2) + 2 * Number(at / width >= height / 2);
    pixels.set([...colors[quarter], 255], 4 * at);
  }
  return pixels;
}

// Chromium's libpipewire 1.4 gets no frames on a 0.3.65 daemon, from a stock camera either.
describeOnDesktop(
  'Chromium',
  {},
  (rig) => {
    /** Shows the camera of that name in a page. `shows` waits for colours at places from 0 to 1. */
    const watch = async (label, constraints = {}) => {
      await rig.desktop.answerCamera('yes');
      const browser = await chromium.launch(chromiumOn(rig.desktop));
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      // Playwright answers this itself.
      await page.route('**', (route) =>
        route.fulfill({ contentType: 'text/html', body: '<video muted>' }),
      );
      await page.goto('http://localhost/');
      // Chromium asks for the cameras before the session manager has let it see them, stock ones too.
      const { deviceId } = await waitFor(`${label} to be listed`, async () =>
        (
          await page.evaluate(
            'navigator.mediaDevices.enumerateDevices().then((all) => all.map((one) => one.toJSON()))',
          )
        ).find((device) => device.label === label),
      );
      await avoidCaptureRace(browser);
      const wanted = JSON.stringify({ video: { deviceId: { exact: deviceId }, ...constraints } });
      const settings =
        await page.evaluate(`navigator.mediaDevices.getUserMedia(${wanted}).then(async (stream) => {
        window.video = Object.assign(document.querySelector('video'), { srcObject: stream });
        await video.play();
        return stream.getVideoTracks()[0].getSettings();
      })`);
      const errorAt = async (places, colors) => {
        const seen = await page.evaluate(`{
          const { videoWidth: width, videoHeight: height } = video;
          const canvas = new OffscreenCanvas(width, height).getContext('2d');
          canvas.drawImage(video, 0, 0);
          ${JSON.stringify(places)}.map(([x, y]) => [...canvas.getImageData(x * width, y * height, 1, 1).data]);
        }`);
        return Math.max(
          ...colors.flatMap((color, i) => color.map((value, j) => Math.abs(value - seen[i][j]))),
        );
      };
      // Chromium keeps video as YUV in limited range, whatever it gets.
      const shows = (places, colors) =>
        expect.poll(() => errorAt(places, colors)).toBeLessThanOrEqual(4);
      return { settings, shows };
    };
    const CORNERS = [
      [0.02, 0.02],
      [0.98, 0.02],
      [0.02, 0.98],
      [0.98, 0.98],
    ];

    test.each([
      [1280, 720, 30],
      [640, 480, 30],
      [322, 202, 29.97],
      [321, 201, 15],
    ])(
      'shows a virtual camera of %ix%i at %d fps, still and as it changes',
      async (width, height, framerate) => {
        const core = await connectForTest(rig.daemon);
        const camera = await openVirtualCamera(core, { name: 'slides', width, height, framerate });
        await camera.write(quarters(width, height, COLORS));
        const { settings, shows } = await watch('slides');
        // It cuts off an odd row or column.
        expect(settings).toMatchObject({
          width: width & ~1,
          height: height & ~1,
          frameRate: Math.floor(framerate),
        });
        await shows(CORNERS, COLORS);
        await camera.write(quarters(width, height, COLORS.toReversed()));
        await shows(CORNERS, COLORS.toReversed());
      },
    );

    test('shows a video output that has several formats', async () => {
      const options = { name: 'drawn', format: ['BGRx', 'RGBA'], width: 64, height: 48 };
      const out = await openVideoOutput(await connectForTest(rig.daemon), {
        ...options,
        driver: 'timer',
      });
      const sending = (async () => {
        for (;;) {
          const frame = await out.dequeue();
          frame.planes[0].data.set(quarters(64, 48, COLORS));
          out.queue(frame);
        }
      })();
      sending.catch(() => {});
      await (await watch('drawn')).shows(CORNERS, COLORS);
    });

    test.each([
      [640, 480],
      [1280, 720],
    ])('shows the bars of testsrc.video at %ix%i', async (width, height) => {
      await exportNode(await connectForTest(rig.daemon), testsrcPlugins.video);
      const { settings, shows } = await watch('Video test source', {
        width,
        height,
        resizeMode: 'none',
      });
      expect(settings).toMatchObject({ width, height, frameRate: 30 });
      await shows(
        BARS.map((_, bar) => [(bar + 0.5) / BARS.length, 0.1]),
        BARS,
      );
    });
  },
  releases.slice(1),
);
