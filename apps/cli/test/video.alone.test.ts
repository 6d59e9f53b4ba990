import { existsSync, readFileSync, statSync } from 'node:fs';
import { openVideoOutput, openVirtualCamera } from '@pipewire-ts/stream';
import {
  ffmpegRoot,
  pictureFile,
  playOnScreen,
  releases,
  scratchFile,
  testCard,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeOnDesktop } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import { ffmpeg, fileOf, PWTS, shell } from './media.js';

const card = testCard(320, 240);
const PINK = Uint8Array.of(200, 50, 100, 255);

describeOnDesktop(
  'pwts',
  { monitors: ['320x240'] },
  (rig) => {
    const pwts = (...args) => rig.daemon.spawnNode(PWTS, ...args);
    const pixelsIn = async (file, format = 'rgba') =>
      readFileSync(await ffmpeg(rig.daemon, file, 'raw', `-f rawvideo -pix_fmt ${format}`));
    const shoot = async (...flags) => {
      const file = scratchFile(rig.daemon, 'png');
      await pwts('screenshot', file, ...flags).output();
      return pixelsIn(file);
    };
    /** The kept sample of version 1, with a token that this desktop knows. */
    const choiceFile = async () => {
      const sample = readFileSync(`${import.meta.dirname}/samples/remembered-choice-1`, 'utf8');
      return fileOf(rig.daemon, sample.replace(/[\w-]{36}/, await rig.desktop.allowScreens(0)));
    };
    /** A source that sends each picture that it is given once, cropped. */
    const croppedSource = async (name) => {
      const options = { name, format: 'RGBA', width: 320, height: 240, framerate: 0 };
      const out = await openVideoOutput(await connectForTest(rig.daemon), options);
      const send = async (pixels, crop) => {
        const frame = await out.dequeue();
        frame.planes[0].data.set(pixels);
        out.queue(frame, { crop });
        await out.drain();
      };
      return { out, send };
    };

    beforeAll(async () => {
      playOnScreen(rig.desktop, '--fs', pictureFile(rig.desktop, card, 320));
      await rig.desktop.answerCamera('yes');
      await waitFor('the card', async () =>
        card.equals(await shoot('--remember', await choiceFile())),
      );
    });

    test('screenshot saves the screen pixel for pixel, again and again on one choice', async () => {
      const choice = await choiceFile();
      for (const delay of ['0', '0.2', '0'])
        expect(card.equals(await shoot('--remember', choice, '--delay', delay))).toBe(true);
    });

    test('screenshot saves a camera, into a pipe too', async () => {
      const camera = await openVirtualCamera(await connectForTest(rig.daemon), {
        width: 320,
        height: 240,
      });
      await camera.write(card);
      const file = scratchFile(rig.daemon, 'png');
      await shell(rig.daemon, 'pwts screenshot --camera - | cat > "$1"', file).output();
      expect(card.equals(await pixelsIn(file))).toBe(true);
    });

    test('screenshot saves only the part that a source means', async () => {
      const { send } = await croppedSource('window');
      const [pixels] = await Promise.all([
        shoot('--target', 'window'),
        send(card, { x: 3, y: 1, width: 5, height: 2 }),
      ]);
      expect(pixels).toEqual(
        Buffer.concat([1, 2].map((y) => card.subarray(4 * (320 * y + 3), 4 * (320 * y + 8)))),
      );
    });

    test('video pipes a still screen into ffmpeg at a steady rate', async () => {
      const [program, args] = ffmpegRoot.command('ffmpeg', []);
      const [file, choice] = [scratchFile(rig.daemon, 'mkv'), await choiceFile()];
      const line =
        'pwts video --remember "$1" --framerate 20 -n 10 - | "${@:3}" -v error -i - -c:v ffv1 "$2"';
      await shell(rig.daemon, line, choice, file, program, ...args).output();
      const expected = await pixelsIn(pictureFile(rig.desktop, card, 320), 'yuv420p');
      const frames = await pixelsIn(file, 'yuv420p');
      expect(frames.length).toBe(10 * expected.length);
      const lumas = Array.from({ length: 10 }, (_, i) =>
        frames.subarray(i * expected.length).subarray(0, 320 * 240),
      );
      expect(
        lumas.every((luma) => luma.every((byte, at) => Math.abs(byte - expected[at]) <= 1)),
      ).toBe(true);
    });

    test('video records a camera at its own rate, and leaves a whole file on Ctrl-C', async () => {
      const options = { name: 'pink', width: 64, height: 48, framerate: 25 };
      await (
        await openVirtualCamera(await connectForTest(rig.daemon), options)
      ).write(Buffer.alloc(4 * 64 * 48, PINK));
      const file = scratchFile(rig.daemon, 'y4m');
      const recorder = pwts('video', file, '--camera-name', 'pink');
      await waitFor(
        'some frames',
        () => existsSync(file) && statSync(file).size > 5 * 1.5 * 64 * 48,
      );
      expect(await recorder.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
      expect(readFileSync(file, 'latin1')).toMatch(/^YUV4MPEG2 W64 H48 F25:1 /);
      const pixels = await pixelsIn(file);
      expect([
        pixels.length >= 5 * 4 * 64 * 48,
        pixels.every((byte, at) => Math.abs(byte - PINK[at % 4]) <= 3),
      ]).toEqual([true, true]);
    });

    test('video keeps its size when a window shrinks, and says when its source has gone', async () => {
      const { out, send } = await croppedSource('shrinking');
      const [file, white] = [scratchFile(rig.daemon, 'y4m'), Buffer.alloc(card.length, 255)];
      const recorder = pwts('video', file, '--target', 'shrinking');
      await send(white, { x: 0, y: 0, width: 3, height: 2 });
      await waitFor('a frame', () => existsSync(file) && readFileSync(file).includes('FRAME'));
      await send(white, { x: 0, y: 0, width: 2, height: 1 });
      await out.close();
      expect(await recorder.done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/has gone/),
      });
      const frames = await pixelsIn(file, 'gray');
      expect([[...frames.subarray(0, 8)], [...frames.subarray(-8)]]).toEqual([
        [255, 255, 255, 0, 255, 255, 255, 0],
        [255, 255, 0, 0, 0, 0, 0, 0],
      ]);
    });

    test.each([
      ['screenshot a.jpg', /screenshots are PNG files/],
      ['video a.mp4', /pwts video - \| ffmpeg -i - a.mp4/],
      ['screenshot a.png --camera-name absent', /no camera "absent"/],
      ['screenshot a.png --camera --cursor', /cannot be used with/],
      ['screenshot a.png --size big', /like 1280x720/],
      ['screenshot a.png --remote pipewire-0', /needs --target/],
      ['screenshot a.png --remember /', /cannot be read/],
    ])('%s names its fault', async (line, message) => {
      expect(await pwts(...line.split(' ')).done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(message),
      });
    });

    test('--remember leaves a file alone that is not its own', async () => {
      const notes = fileOf(rig.daemon, 'my notes');
      expect((await pwts('screenshot', 'a.png', '--remember', notes).done).stderr).toMatch(
        /no file that --remember has written/,
      );
      expect(readFileSync(notes, 'utf8')).toBe('my notes');
    });
  },
  releases.slice(-1),
);
