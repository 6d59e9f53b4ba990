import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectToSurviveMutations } from './mutations.js';
import {
  decode,
  expectExactSeeks,
  ffmpeg,
  ffmpegSamples,
  fileOf,
  largestError,
  noiseWav,
  run,
} from './tools.js';
import {
  decodeBothWays,
  editedPage,
  encoded,
  flipped,
  granuleOf,
  joined,
  junk,
  liveFrames,
  pagesOf,
  picture,
  referenceSamples,
  shareRead,
} from './xiph-tools.js';

const FRAMES = 150_011;
/** Builds of libopus and libvorbis round differently. */
const TOLERANCE = { vorbis: 1e-6, opus: 1e-4, flac: 0 };
/** Opus depends a little on all earlier packets. */
const SEEK_TOLERANCE = { vorbis: 0, opus: 1e-6, flac: 0 };
const ENCODERS = {
  vorbis: (input, options = '') => encoded('oggenc', input, `-Q ${options}`),
  opus: async (input, options = '') => {
    const output = fileOf('', 'opus');
    await run`opusenc --quiet --comp 0 --max-delay 200 ${options} ${input} ${output}`;
    return readFileSync(output);
  },
  flac: (input, options = '') => encoded('flac', input, `-s --ogg ${options}`),
};
const CODECS = Object.keys(ENCODERS);
const warned = (pattern) => [expect.stringMatching(pattern)];
const viaFfmpeg = async (...args) => readFileSync(await ffmpeg(...args));

let wav, short;
/** For each codec: the file, its pages, the index of the first page of audio, and our samples. */
const made = {};
beforeAll(async () => {
  // Bursts make Vorbis use both of its block sizes.
  wav = await ffmpeg(await noiseWav({ frames: FRAMES }), 'wav', '-af tremolo=f=7:d=1,volume=0.5');
  short = await ffmpeg(wav, 'wav', '-t 0.3');
  for (const codec of CODECS) {
    const bytes = await ENCODERS[codec](wav);
    const pages = pagesOf(bytes);
    const audioAt = pages.findIndex((page) => granuleOf(page) > 0);
    made[codec] = { bytes, pages, audioAt, samples: (await decode(bytes)).samples };
  }
});

const shifted = (pages, frames) =>
  pages.map((page) =>
    editedPage(page, (copy) => {
      if (granuleOf(page) > 0) copy.writeBigInt64LE(BigInt(granuleOf(page) + frames), 6);
    }),
  );

describe.each(CODECS)('%s in Ogg', (codec) => {
  const preSkip = codec === 'opus' ? 312 : 0;
  /** Where the samples of a page end. */
  const endOf = (page) => 2 * (granuleOf(page) - preSkip);

  test('has the samples of the reference decoder, and the length that went in', async () => {
    const { bytes } = made[codec];
    const result = await decodeBothWays(bytes);
    expect(result).toMatchObject({ frames: FRAMES, duration: FRAMES / 48_000, warnings: [] });
    expect(result.file).toMatchObject({ container: 'ogg', codec });
    const expected = await (codec === 'flac' ? ffmpegSamples(wav) : referenceSamples(bytes));
    expect(largestError(result.samples, expected)).toBeLessThanOrEqual(TOLERANCE[codec]);
    await expectExactSeeks(bytes, SEEK_TOLERANCE[codec]);
  });

  test('of one page is trimmed at both ends', async () => {
    const bytes = await ENCODERS[codec](await noiseWav({ frames: 101 }));
    expect(await decodeBothWays(bytes)).toMatchObject({ frames: 101, duration: 101 / 48_000 });
  });

  const lyrics = `LYRICS=${'la-'.repeat(40_000)}`;
  test.each([
    ['lyrics', () => `${{ vorbis: '-c', opus: '--comment', flac: '-T' }[codec]} ${lyrics}`],
    ...(codec === 'vorbis' ? [] : [6e4, 5e6]).map((size) => [
      `a picture of ${size} bytes`,
      () => `--picture=${picture(size)}`,
    ]),
  ])('with %s over several pages is the same', async (_, options) => {
    const plain = await decode(await ENCODERS[codec](short));
    const bytes = await ENCODERS[codec](short, options());
    const { samples, duration, warnings } = await decodeBothWays(bytes);
    expect([largestError(samples, plain.samples), duration, warnings]).toEqual([0, 0.3, []]);
  });

  test.each([
    ['a tag after it', ({ bytes }) => joined(bytes, 'TAG'.padEnd(128)), []],
    ['times that start late', ({ pages }) => joined(shifted(pages, 2 ** 33)), []],
    [
      'times that start anew',
      ({ pages }) => joined(shifted(pages.slice(0, 6), 2 ** 33), pages.slice(6)),
      [],
    ],
    ['junk before it', ({ bytes }) => joined(junk(999), bytes), warned(/bytes 0 to 999/)],
    [
      'junk between pages',
      ({ pages }) => joined(pages.toSpliced(5, 0, 'OggS\0', junk(70_000))),
      warned(/are no valid Ogg page/),
    ],
    [
      'a page twice',
      ({ pages }) => joined(pages.toSpliced(5, 0, pages[5])),
      warned(/out of order/),
    ],
  ])('with %s is the same', async (_, make, expected) => {
    const bytes = make(made[codec]);
    const { samples, duration, warnings } = await decodeBothWays(bytes);
    expect([largestError(samples, made[codec].samples), duration, warnings]).toEqual([
      0,
      FRAMES / 48_000,
      expected,
    ]);
    await expectExactSeeks(bytes, SEEK_TOLERANCE[codec]);
  });

  test.each([
    ['a wrong byte', 2, (page) => [flipped(page, 999)], /no valid Ogg page/],
    ['a wrong size', 2, (page) => [flipped(page, 26)], /no valid Ogg page/],
    ['a wrong byte in its first audio', 0, (page) => [flipped(page, 999)], /no valid Ogg page/],
    ['a lost page', 2, () => [], /pages are missing/],
  ])('with %s warns, and keeps all else in place', async (_, index, edit, warning) => {
    const { pages, audioAt, samples: whole } = made[codec];
    const at = audioAt + index;
    const bytes = joined(pages.toSpliced(at, 1, ...edit(pages[at])));
    const { samples, duration, warnings } = await decodeBothWays(bytes);
    expect([samples.length, duration, warnings]).toEqual([
      whole.length,
      FRAMES / 48_000,
      warned(warning),
    ]);
    const [from, to] = [Math.max(0, endOf(pages[at - 1])), endOf(pages[at])];
    const settled = to + 2 * (codec === 'opus' ? 48_000 : 4096);
    const error = (...range) => largestError(samples.subarray(...range), whole.subarray(...range));
    expect([error(0, from), samples.subarray(from, to).some(Boolean)]).toEqual([0, false]);
    expect(error(settled)).toBeLessThanOrEqual(SEEK_TOLERANCE[codec]);
    await expectExactSeeks(bytes, SEEK_TOLERANCE[codec]);
  });

  test('without its last page gives the others, and warns', async () => {
    const { pages, samples: whole } = made[codec];
    const { samples, frames, duration, warnings } = await decodeBothWays(
      joined(pages.slice(0, -1)),
    );
    expect(largestError(samples, whole.subarray(0, endOf(pages.at(-2))))).toBe(0);
    expect([duration, warnings]).toEqual([frames / 48_000, warned(/DAMAGED.*without a last page/)]);
  });

  test('without its last byte gives all but the last packet', async () => {
    const { bytes, samples: whole } = made[codec];
    const { samples, frames, duration, warnings } = await decodeBothWays(bytes.subarray(0, -1));
    expect(FRAMES - frames).toBeLessThanOrEqual({ vorbis: 1024, opus: 960, flac: 4096 }[codec]);
    expect(largestError(samples, whole.subarray(0, samples.length))).toBe(0);
    expect([duration, warnings]).toEqual([frames / 48_000, warned(/^ERR_FILE_CUT_SHORT/)]);
  });

  test('that joins a broadcast after the headers starts there, with no warning', async () => {
    const { pages, audioAt, samples: whole } = made[codec];
    const { samples, warnings } = await decodeBothWays(joined(pages.toSpliced(audioAt, 3)));
    const missing = whole.length - samples.length - endOf(pages[audioAt + 2]);
    expect([missing >= 0 && missing <= 2 * 4096, warnings]).toEqual([true, []]);
    expect(largestError(samples.subarray(-999), whole.subarray(-999))).toBeLessThan(1e-6);
  });

  test('plays from a live stream as its pages come', async () => {
    const { pages, audioAt } = made[codec];
    const frames = endOf(pages[audioAt]) / 2;
    expect(await liveFrames(joined(pages.slice(0, audioAt + 1)), frames)).toBe(frames);
  });

  test('twice in a row, with one serial number, plays twice', async () => {
    const { bytes, samples: once } = made[codec];
    const { samples, duration, warnings } = await decodeBothWays(joined(bytes, bytes));
    expect([duration, warnings]).toEqual([(2 * FRAMES) / 48_000, []]);
    for (const half of [samples.subarray(0, once.length), samples.subarray(once.length)])
      expect(largestError(half, once)).toBe(0);
    await expectExactSeeks(joined(bytes, bytes), SEEK_TOLERANCE[codec]);
  });

  test('that is changed at random gives samples or an error', async () => {
    const bytes = await ENCODERS[codec](short);
    // With valid checksums, so that the changes reach the decoder.
    const sealed = (file) =>
      joined(pagesOf(file).map((page) => (page.length < 27 ? page : editedPage(page, () => {}))));
    await expectToSurviveMutations(bytes, 30, sealed);
  });
});

describe('Vorbis', () => {
  test.each([
    '-ar 8000 -ac 1 -c libvorbis',
    '-ar 44100 -c libvorbis -q 10',
    '-c vorbis -strict -2',
  ])('from ffmpeg %s has the samples of libvorbis', async (options) => {
    const bytes = await viaFfmpeg(wav, 'ogg', `${options} -page_duration 100000`);
    const { samples, warnings } = await decode(bytes);
    expect(largestError(samples, await referenceSamples(bytes))).toBeLessThan(TOLERANCE.vorbis);
    expect(warnings).toEqual([]);
    await expectExactSeeks(bytes);
  });

  test('drops the frames before the time 0', async () => {
    const { pages, samples } = made.vorbis;
    const result = await decodeBothWays(joined(shifted(pages, -77)));
    expect(largestError(result.samples, samples.subarray(2 * 77))).toBe(0);
    expect(result.duration).toBe((FRAMES - 77) / 48_000);
  });

  test('without its setup header is refused', async () => {
    const bytes = joined(made.vorbis.pages.toSpliced(1, 1));
    await expect(decode(bytes)).rejects.toThrow(/Vorbis setup header is invalid/);
  });
});

describe('Opus', () => {
  const libopus = (file) => ffmpegSamples(file, '-c:a libopus -request_sample_fmt flt');
  const withHead = ([head, ...rest], edit) =>
    joined(
      editedPage(head, (_, body) => edit(body)),
      rest,
    );

  test.each([
    '-frame_duration 2.5',
    '-frame_duration 120 -b:a 500k',
    '-frame_duration 60 -b:a 10k -ac 1 -application voip',
    '-frame_duration 10 -b:a 24k -ac 1 -application voip',
  ])('with %s has the samples of libopus', async (options) => {
    const bytes = await viaFfmpeg(wav, 'opus', `-compression_level 0 ${options}`);
    const { samples, duration, warnings } = await decode(bytes);
    expect([duration, warnings]).toEqual([FRAMES / 48_000, []]);
    expect(largestError(samples, await referenceSamples(bytes))).toBeLessThan(TOLERANCE.opus);
    await expectExactSeeks(bytes, SEEK_TOLERANCE.opus);
  });

  test.each(['20', '40', '40 -vbr off', '120', '120 -vbr off'])(
    'with 11 separate channels and packets of %s has the samples of libopus',
    async (options) => {
      const input = await noiseWav({ channels: 11, frames: 9000 });
      const file = await ffmpeg(
        input,
        'opus',
        `-compression_level 0 -mapping_family 255 -frame_duration ${options}`,
      );
      const { samples, warnings } = await decode(file);
      expect(largestError(samples, await libopus(file))).toBeLessThan(TOLERANCE.opus);
      expect(warnings).toEqual([]);
    },
  );

  test('with ambisonics, a silent channel and a gain has the samples of libopus', async () => {
    const input = await noiseWav({ channels: 4, frames: 9000 });
    const plain = await viaFfmpeg(input, 'opus', '-mapping_family 255');
    const bytes = withHead(pagesOf(plain), (head) => {
      head.writeInt16LE(-6 * 256, 16);
      head.set([2, 4, 0, 3, 255, 0, 0], 18);
    });
    const { samples, positions } = await decode(bytes);
    expect(positions.join(' ')).toBe('AUX0 AUX1 AUX2 AUX3');
    expect(largestError(samples, await libopus(fileOf(bytes)))).toBeLessThan(TOLERANCE.opus);
  });

  test('fills a pause in its times with silence, and warns', async () => {
    const { pages, samples: whole } = made.opus;
    const bytes = joined(pages.slice(0, 5), shifted(pages.slice(5), 9600));
    const { samples, warnings } = await decodeBothWays(bytes);
    const at = 2 * (granuleOf(pages[4]) - 312);
    const expected = [...whole.subarray(0, at), ...Array(2 * 9600).fill(0), ...whole.subarray(at)];
    expect([largestError(samples, expected), warnings]).toEqual([
      0,
      warned(/9600 frames are missing/),
    ]);
  });

  test('plays silence for a packet that libopus refuses', async () => {
    const { pages } = made.opus;
    // One frame, with more padding than the packet has bytes.
    const page = editedPage(pages[5], (_, body) => body.set([0xff, 0x41, ...Array(9).fill(255)]));
    const { frames, warnings } = await decodeBothWays(joined(pages.with(5, page)));
    expect([frames, warnings]).toEqual([FRAMES, warned(/^ERR_FILE_DAMAGED/)]);
  });

  test('of an unknown family is named', async () => {
    const bytes = withHead(made.opus.pages, (head) => (head[18] = 3));
    await expect(decode(bytes)).rejects.toThrow(/Opus with channel mapping family 3/);
  });
});

describe('Ogg', () => {
  test.each([
    ['vorbis', '5.1', 'FC', 'FL FC FR RL RR LFE'],
    ['opus', '7.1', 'BL', 'FL FC FR SL SR RL RR LFE'],
  ])('with %s in %s keeps the speaker %s', async (codec, layout, speaker, order) => {
    const bytes = await ENCODERS[codec](
      await ffmpeg(short, 'wav', `-af pan=${layout}|${speaker}=c0`),
    );
    const { samples, positions, channels } = await decode(bytes);
    expect(positions.join(' ')).toBe(order);
    const loudest = samples.indexOf(samples.reduce((a, b) => Math.max(a, b))) % channels;
    expect(positions[loudest]).toBe(speaker.replace('B', 'R'));
    expect(largestError(samples, await referenceSamples(bytes))).toBeLessThan(TOLERANCE[codec]);
  });

  test('with Theora or Skeleton gives the audio', async () => {
    const options = '-f lavfi -i testsrc=s=64x48:d=5 -map 1 -map 0 -c:v libtheora -c:a copy';
    const video = await viaFfmpeg(fileOf(made.vorbis.bytes), 'ogv', options);
    for (const bytes of [video, await ENCODERS.vorbis(wav, '--skeleton')]) {
      const { samples, duration, warnings } = await decodeBothWays(bytes);
      expect([largestError(samples, made.vorbis.samples), duration, warnings]).toEqual([
        0,
        FRAMES / 48_000,
        [],
      ]);
      await expectExactSeeks(bytes);
    }
  });

  test('with links of other codecs, rates and channels has an exact length, and seeks', async () => {
    const other = await ENCODERS.vorbis(await ffmpeg(wav, 'wav', '-ar 44100 -ac 1'));
    const bytes = joined(made.opus.bytes, other, other, 'TAG'.padEnd(128), made.flac.bytes);
    const { samples, frames, duration, warnings } = await decodeBothWays(bytes);
    expect([duration, warnings]).toEqual([frames / 48_000, warned(/changes to MONO at 44100 Hz/)]);
    expect(Math.abs(frames - 4 * FRAMES)).toBeLessThanOrEqual(2);
    expect(largestError(samples.subarray(0, 2 * FRAMES), made.opus.samples)).toBe(0);
    expect(largestError(samples.subarray(-2 * FRAMES), made.flac.samples)).toBe(0);
    await expectExactSeeks(bytes, SEEK_TOLERANCE.opus);
  });

  test('passes over a link that cannot be read, and warns', async () => {
    const { bytes, pages } = made.vorbis;
    const speex = await viaFfmpeg(short, 'spx', '-ar 16000');
    const chain = joined(bytes, speex, pages.toSpliced(1, 1), bytes, bytes.subarray(0, 40));
    const { frames, duration, warnings } = await decodeBothWays(chain);
    expect([frames, duration]).toEqual([2 * FRAMES, (2 * FRAMES) / 48_000]);
    expect(warnings.join()).toMatch(/left out, as .*Speex.*setup header.*cut short in its headers/);
  });

  test('with FLAC whose times start below 0 has its length, and seeks', async () => {
    const { pages, samples: whole } = made.flac;
    const bytes = joined(shifted(pages, -50_000));
    const { samples, duration, warnings } = await decodeBothWays(bytes);
    expect([largestError(samples, whole), duration, warnings]).toEqual([0, FRAMES / 48_000, []]);
    await expectExactSeeks(bytes);
  });

  test('gets through megabytes of false pages', async () => {
    const { pages, samples: whole } = made.flac;
    const header = `OggS${'\0'.repeat(22)}${'\xff'.repeat(99)}`;
    const flood = [Buffer.alloc(12e6, 'OggS\0'), Buffer.alloc(1e6, header, 'latin1')];
    const { samples, warnings } = await decode(joined(pages.toSpliced(5, 0, ...flood)));
    expect([largestError(samples, whole), warnings]).toEqual([0, warned(/no valid Ogg page/)]);
  });

  test('reads little of a long chain to tell its length and to seek', async () => {
    const long = await viaFfmpeg(
      wav,
      'oga',
      '-compression_level 0 -page_duration 100000',
      '-stream_loop 30',
    );
    expect(await shareRead(joined(long, long), 150)).toBeLessThan(0.25);
  });

  test.each([
    ['Speex', 'spx', '-ar 16000'],
    ['Theora video', 'ogv', '-f lavfi -i testsrc=s=64x48:d=0.1 -map 1 -c libtheora'],
  ])('with only %s is refused by that name', async (name, extension, options) => {
    const error = { code: 'ERR_UNSUPPORTED', message: expect.stringContaining(`with ${name};`) };
    await expect(decode(await ffmpeg(short, extension, options))).rejects.toMatchObject(error);
  });
});
