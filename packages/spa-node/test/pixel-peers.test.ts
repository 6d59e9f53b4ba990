import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { ffmpegRoot, gstBytes, releases, scratchFile } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { describe, expect, test } from 'vitest';
import { copyToI420 } from '../src/video/i420.js';
import { copyFromRgba, copyToRgba } from '../src/video/rgba.js';
import { infoOf, randomBytes, randomPlanes, tightPlanes } from './pixel-rig.js';

const FFMPEG_NAMES = {
  BGRx: 'bgr0',
  BGRA: 'bgra',
  RGBA: 'rgba',
  ARGB: 'argb',
  xBGR: '0bgr',
  BGR: 'bgr24',
  YUY2: 'yuyv422',
  UYVY: 'uyvy422',
  YVYU: 'yvyu422',
  I420: 'yuv420p',
  Y42B: 'yuv422p',
  Y444: 'yuv444p',
  NV12: 'nv12',
  NV21: 'nv21',
  NV24: 'nv24',
};

const worstDifference = (ours, theirs) =>
  ours.length === theirs.length
    ? ours.reduce((worst, byte, i) => Math.max(worst, Math.abs(byte - theirs[i])), 0)
    : Infinity;

/** Opaque squares of random colours. Peers differ in how they resample chroma at an edge. */
function squares(width, height, side) {
  const colors = randomBytes(4 * width * height);
  return colors.map((_, i) => {
    const [x, y] = [(i >> 2) % width, Math.floor((i >> 2) / width)];
    return i % 4 === 3 ? 255 : colors[4 * ((y - (y % side)) * width + x - (x % side)) + (i % 4)];
  });
}

function ffmpeg(input, from, to) {
  const side = (name, { details: { colorMatrix = 'bt601', colorRange } }) =>
    `${name}_color_matrix=${colorMatrix}:${name}_range=${colorRange === '0-255' ? 'pc' : 'tv'}`;
  const flags = 'flags=neighbor+accurate_rnd+full_chroma_int+full_chroma_inp';
  const args = `-v error -f rawvideo -pix_fmt ${FFMPEG_NAMES[from.format]} -s ${from.width}x${from.height} -i -
    -vf scale=${side('in', from)}:${side('out', to)}:${flags} -pix_fmt ${FFMPEG_NAMES[to.format]} -f rawvideo -`;
  // A sanitized run preloads libraries that are too old for it.
  return execFileSync(...ffmpegRoot.command('ffmpeg', args.split(/\s+/)), { input, env: {} });
}

describe.runIf(ffmpegRoot.prepared)("ffmpeg's swscale", () => {
  test.each([
    ...Object.keys(FFMPEG_NAMES).map((format) => [format, 'bt601', '16-235']),
    ['YUY2', 'bt709', '16-235'],
    ['NV12', 'bt709', '0-255'],
    ['I420', 'bt601', '0-255'],
    ['I420', 'bt2020', '16-235'],
  ])('agrees within 1 on %s in %s, %s', (format, colorMatrix, colorRange) => {
    const info = infoOf(format, 144, 18, { colorMatrix, colorRange });
    const [rgba, i420] = [infoOf('RGBA', 144, 18), infoOf('I420', 144, 18)];
    const pixels = squares(144, 18, 2);
    const theirs = ffmpeg(pixels, rgba, info);
    const planes = tightPlanes(info, theirs);
    const ours = new Uint8Array(theirs.length);
    copyFromRgba(pixels, info, tightPlanes(info, ours));
    expect(worstDifference(ours, theirs)).toBeLessThanOrEqual(1);
    expect(
      worstDifference(copyToRgba(info, planes), ffmpeg(theirs, info, rgba)),
    ).toBeLessThanOrEqual(1);
    expect(
      worstDifference(copyToI420(info, planes), ffmpeg(pixels, rgba, i420)),
    ).toBeLessThanOrEqual(1);
  });

  test('finds the planes of I420 with odd sides where they are put', () => {
    const info = infoOf('NV12', 67, 9);
    const planes = randomPlanes(info);
    const theirs = ffmpeg(Buffer.concat(planes.map(({ data }) => data)), info, {
      ...info,
      format: 'I420',
    });
    expect(worstDifference(copyToI420(info, planes), theirs)).toBe(0);
  });
});

describeEachDaemon(
  "GStreamer's videoconvert",
  (rig) => {
    test.each([480, 576, 720, 1080])(
      'shows untagged I420 of %i rows in its colours',
      async (height) => {
        const pixels = squares(64, height, 2);
        const file = scratchFile(rig.daemon, 'yuv');
        writeFileSync(
          file,
          copyToI420(infoOf('RGBA', 64, height), [{ data: pixels, stride: 256 }]),
        );
        const shown = await gstBytes(
          rig.daemon,
          `filesrc location=${file} blocksize=${96 * height}
          ! video/x-raw,format=I420,width=64,height=${height},framerate=30/1
          ! videoconvert chroma-mode=none ! video/x-raw,format=ARGB64
          ! videoconvert dither=none ! video/x-raw,format=RGBA`,
        );
        // By way of 16 bits, as its 8-bit path is coarser still. The wrong matrix is off by 37.
        expect(worstDifference(pixels, shown)).toBeLessThanOrEqual(4);
      },
    );
  },
  releases.slice(-1),
);
