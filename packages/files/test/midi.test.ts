// The tests of pwts compare these files with the stock tools.
import { existsSync, readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { Child, waitFor } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { readMidi, writeMidi } from '../dist/index.js';
import { fileOf, noiseWav, scratch, streamOf } from './tools.js';

const bytesOf = (hex) => Buffer.from(hex.replace(/\s/g, ''), 'hex');
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const be32 = (value) => bytesOf(value.toString(16).padStart(8, '0'));
const chunk = (name, body, length = body.length) => join(name, be32(length), body);
const track = (hex, length) => chunk('MTrk', bytesOf(hex), length);
const song = (header, ...chunks) => join(chunk('MThd', bytesOf(header)), ...chunks);
const solo = (hex) => song('0000 0001 0060', track(hex));
const duet = (...chunks) => song('0001 0002 0060', ...chunks);
const clip = (hex) => join('SMF2CLIP', bytesOf(hex));
const packet = (first) => first.padEnd(32, '0');

const END = '00 ff2f00';
const [FIRST, SECOND] = [`00 903c64 60 803c00 ${END}`, `00 914064 60 814000 ${END}`];
const BOTH = ['0 903c64', '0 914064', '0.5 803c00', '0.5 814000'];
const SONG = duet(
  track('00 ff0304 536f6e67  60 ff5103 03d090  8300 ff2f00'),
  track(`30 903c64  30 4001  60 c32a  00 f003 7e01f7  60 f701 f8  00 803c00 ${END}`),
);
const CLIP = clip(`00400000 003001e0  00400000 ${packet('f020')}  004001e0 20903c64
  00400000 ${packet('d0100000017d7840')}  004001e0 41803c00 12340000  004001e0 ${packet('f021')}`);

const hexOf = (data) =>
  Array.from(data, (unit) => unit.toString(16).padStart(2 * data.BYTES_PER_ELEMENT, '0')).join('');
const listed = (events) =>
  Array.from(events, ({ time, data }) => `${Number(time.toFixed(6))} ${hexOf(data)}`);

async function read(source) {
  const warnings = [];
  const onWarning = ({ code, message }) => warnings.push(`${code}: ${message}`);
  const file = await readMidi(source, { onWarning });
  return { ...file, warnings, heard: listed(file.messages) };
}

async function written(content) {
  const file = scratch('bin');
  await writeMidi(file, content);
  return readFileSync(file);
}

async function* slowly(events) {
  yield* events;
}

describe('readMidi', () => {
  test('gives messages, meta events, tracks, ticks and the duration', async () => {
    const file = await read(SONG);
    expect(file).toMatchObject({ protocol: 'midi1', format: 1, tracks: 2, division: 96 });
    expect([file.duration, file.warnings]).toEqual([1.5, []]);
    expect(file.heard.join()).toBe('0.25 903c64,0.5 904001,0.75 c32a,0.75 f07e01f7,1 f8,1 803c00');
    expect([...file.events].slice(1, 3)).toEqual([
      { time: 0.25, tick: 48, track: 1, data: Uint8Array.of(0x90, 60, 100) },
      { time: 0.5, tick: 96, track: 0, data: Uint8Array.of(3, 0xd0, 0x90), meta: 0x51 },
    ]);
    for (const { data } of file.events) data.fill(0);
    expect([...file.events]).toEqual([...(await read(SONG)).events]);
  });

  test('takes a path, a URL, a stream, RIFF, MacBinary and padding at the end', async () => {
    const data = join('data', be32(SONG.length).reverse(), SONG);
    const riff = join('RIFF....RMID', 'DISP\x02\0\0\0hi', data, 'LIST\x04\0\0\0INFO');
    const path = fileOf(SONG);
    const { heard } = await read(SONG);
    for (const source of [
      path,
      pathToFileURL(path),
      streamOf(SONG, 5),
      riff,
      join(Buffer.alloc(128), SONG),
      join(Buffer.alloc(128), SONG, Buffer.alloc(128 - SONG.length)),
      join(SONG, Buffer.alloc(40, 0x1a)),
    ])
      expect(await read(source)).toMatchObject({ heard, warnings: [] });
  });

  test('merges many tracks by time, and then by track', async () => {
    const delays = Array.from({ length: 40 }, (_, i) => 16 + ((i * 7) % 13));
    const tracks = delays.map((delay) => track(`${delay.toString(16)} c001 05 02 ${END}`));
    const { messages } = await read(song('0001 0028 0060', ...tracks));
    const expected = delays.flatMap((tick, track) => [
      { tick, track },
      { tick: tick + 5, track },
    ]);
    expect([...messages]).toMatchObject(expected.sort((a, b) => a.tick - b.tick));
  });

  test.each([
    [
      'format 2',
      song('0002 0002 0060', track(FIRST), track(SECOND)),
      '0 903c64,0.5 803c00,0.5 914064,1 814000',
    ],
    ['film time', song('0000 0001 e728', track(`00 ff5103 000001 8f50 c001 ${END}`)), '2 c001'],
    [
      'a foreign chunk',
      duet(track(FIRST), chunk('XFIH', bytesOf('00')), track(SECOND)),
      BOTH.join(),
    ],
    ['a text that says MTrk', solo(`00 ff0104 4d54726b ${FIRST}`), '0 903c64,0.5 803c00'],
    [
      'a message in parts',
      solo(`00 f002 0102 00 f701 f8 60 f702 03f7 ${END}`),
      '0 f8,0.5 f0010203f7',
    ],
    ['messages in one escape', solo(`00 f705 f301 c001 02 ${END}`), '0 f301,0 c001,0 c002'],
    ['a dump', bytesOf('f07e01f7 f04102f7'), '0 f07e01f7,0 f04102f7'],
    ['a clip', CLIP, '0.5 20903c64,0.75 41803c0012340000'],
  ])('reads %s, which writeMidi keeps', async (_, bytes, heard) => {
    const file = await read(bytes);
    expect([file.heard.join(), file.warnings]).toEqual([heard, []]);
    const copy = await read(await written(file));
    expect(copy).toMatchObject({ heard: file.heard, format: file.format, warnings: [] });
    expect([copy.duration, copy.division]).toEqual([file.duration, file.division]);
  });

  const whole = duet(track(FIRST), track(SECOND));
  const around = (hex) => duet(track(`00 903c64 ${hex} 60 803c00 ${END}`), track(SECOND));
  const plus = (message) => BOTH.toSpliced(1, 0, `0 ${message}`);
  test.each([
    ['a track has no end', whole.subarray(0, -1), BOTH],
    ['a track has no end', whole.subarray(0, -4), BOTH],
    ['a track has no end', duet(track('00 903c64 60 803c00'), track(SECOND)), BOTH],
    ...[0, 5, 13, 32, 0xffffffff].map((length) => [
      'a track has a wrong length',
      duet(track(FIRST, length), track(SECOND, length)),
      BOTH,
    ]),
    ['counts 1 tracks, but there are 2', song('0001 0001 0060', track(FIRST), track(SECOND)), BOTH],
    ['counts 3 tracks, but there are 2', song('0001 0003 0060', track(FIRST), track(SECOND)), BOTH],
    ['the format 7 is unknown', song('0007 0002 0060', track(FIRST), track(SECOND)), BOTH],
    ['the header has a wrong length', join('MThd', be32(9), whole.subarray(8)), BOTH],
    ['belong to no track', duet(track(FIRST), [0, 1, 2], track(SECOND)), BOTH],
    ['belong to no track', join(whole, [0x2a]), BOTH],
    ['a second file follows', join(whole, whole), BOTH],
    ['a value above 127', around('00 903dff'), BOTH],
    ['more than 4 bytes', around('ffffffff c001'), plus('c001')],
    ['a tempo is 0', around('00 ff5103 000000'), BOTH],
    ['has no status', duet(track(`00 3c64 ${FIRST}`), track(SECOND)), BOTH],
    ["past its track's end", duet(track('00 903c64 60 803c00 00 ff017f 00'), track(SECOND)), BOTH],
    ['a running status goes on', around('00 ff0100 00 3d64'), plus('903d64')],
    ['a running status goes on', around('00 f700 00 3d64'), plus('903d64')],
    ['outside an escape', around('00 f27f01'), plus('f27f01')],
    ['outside an escape', around('00 f4'), plus('f4')],
    ['Exclusive message has no end', around('00 f002 0102'), plus('f00102f7')],
    [
      'Exclusive message has no end',
      bytesOf('f001 f002f7 f003'),
      ['0 f001f7', '0 f002f7', '0 f003f7'],
    ],
    ['belong to no message', bytesOf('f001f7 0d0a'), ['0 f001f7']],
    ['a message is not whole', around('00 f702 9001'), BOTH],
    ['the clip has no end', CLIP.subarray(0, -1), ['0.5 20903c64', '0.75 41803c0012340000']],
    ['follow the end of the clip', join(CLIP, [0]), ['0.5 20903c64', '0.75 41803c0012340000']],
    ['states no division', clip(`00400060 20903c64 ${packet('f021')}`), ['0.5 20903c64']],
  ])('goes on after damage: %s (%#)', async (problem, bytes, heard) => {
    const warnings = [expect.stringMatching(`^ERR_FILE_DAMAGED: .*at byte \\d+, .*${problem}`)];
    expect(await read(bytes)).toMatchObject({ heard, warnings });
  });

  test.each([
    ['within track 1', whole.subarray(0, -5), 3],
    ['within track 1', whole.subarray(0, -8), 3],
    ['1 of its 2 tracks', whole.subarray(0, -15), 2],
    ['1 of its 2 tracks', whole.subarray(0, -21), 2],
    ['0 of its 2 tracks', duet(), 0],
    ['within a message', CLIP.subarray(0, -21), 1],
  ])('tells of events that are lost at the end: %s (%#)', async (problem, bytes, count) => {
    const { heard, warnings } = await read(bytes);
    expect(warnings).toEqual([expect.stringMatching(`^ERR_FILE_CUT_SHORT: .*${problem}`)]);
    expect(heard).toHaveLength(count);
  });

  test.each([
    ['ERR_INVALID_FILE', 'is empty', () => Buffer.alloc(0)],
    ['ERR_INVALID_FILE', 'is not a Standard MIDI File', () => Buffer.from('text')],
    ['ERR_INVALID_FILE', 'It is a sound file (wav).', () => noiseWav()],
    ['ERR_INVALID_FILE', 'It is a WavPack file', () => Buffer.from('wvpk')],
    ['ERR_INVALID_FILE', 'cut short in its header', () => SONG.subarray(0, 13)],
    ['ERR_INVALID_FILE', 'division of 0', () => song('0000 0001 0000', track(END))],
    ['ERR_UNSUPPORTED', 'limit of 16 MiB', () => join(SONG, Buffer.alloc(16 << 20))],
    ['ENOENT', 'cannot be read', () => scratch('mid')],
  ])('fails with %s: %s', async (code, message, source) => {
    await expect(readMidi(await source())).rejects.toMatchObject({
      code,
      message: expect.stringContaining(message),
    });
  });

  test('tells each kind of damage once, and fails if the warning is thrown', async () => {
    const bytes = around('00 f6 00 f6');
    expect((await read(bytes)).warnings).toHaveLength(1);
    const onWarning = (warning) => {
      throw warning;
    };
    await expect(readMidi(bytes, { onWarning })).rejects.toMatchObject({
      code: 'ERR_FILE_DAMAGED',
    });
  });

  test('whatever it finds in a mutated or cut file is written and read again without damage', async () => {
    let seed = 1;
    const random = (limit) => (seed = (seed * 48271) % 0x7fffffff) % limit;
    let copies = 0;
    for (let round = 0; round < 600; round++) {
      const bytes = Buffer.from(round % 3 ? SONG : CLIP);
      for (let i = random(4); i >= 0; i--) bytes[random(bytes.length)] = random(256);
      const file = await read(bytes.subarray(0, bytes.length - random(2) * random(40))).catch(
        (error) => void expect(error.name).toBe('PipeWireError'),
      );
      if (!file) continue;
      const copy = await read(await written(file));
      expect(copy, `round ${round}`).toMatchObject({ heard: file.heard, warnings: [] });
      copies++;
    }
    expect(copies).toBeGreaterThan(300);
  });

  test('reads millions of events in a small heap, and lets timers run', async () => {
    const count = 2_000_000;
    const body = join(bytesOf('00c001'), Buffer.alloc(2 * count, 1), bytesOf(END));
    const file = fileOf(song('0000 0001 0060', chunk('MTrk', body)));
    const script = `
      const { readMidi } = await import('${new URL('../dist/index.js', import.meta.url)}');
      const bytes = (await import('node:fs')).readFileSync('${file}');
      let [turns, events] = [0, 0];
      const timer = setInterval(() => turns++, 1);
      const song = await readMidi(bytes);
      clearInterval(timer);
      for (const _ of song.messages) events++;
      console.log(JSON.stringify({ turns, events }));`;
    const flags = ['--max-old-space-size=32', '--input-type=module', '-e', script];
    const { turns, events } = JSON.parse(await new Child(process.execPath, flags).output());
    expect(events).toBe(count + 1);
    expect(turns).toBeGreaterThan(10);
  });
});

describe('writeMidi', () => {
  const NOTES = [
    { time: 0, data: [0x90, 60, 100] },
    { time: 0.5, data: Uint8Array.of(0x90, 60, 0, 0xf8) },
  ];
  const NOTES_FILE = song('0000 0001 03c0', track(`00 903c64  8740 3c00  00 f701f8 ${END}`));

  test.each([
    ['a song', SONG],
    ['a clip', CLIP],
  ])('copies %s byte for byte', async (_, bytes) => {
    expect(await written(await readMidi(bytes))).toEqual(bytes);
  });

  test('needs only times and data, from an array in any order or as they come', async () => {
    for (const events of [NOTES, NOTES.toReversed(), new Set(NOTES), slowly(NOTES)])
      expect(await written(events)).toEqual(NOTES_FILE);
    for (const events of [[], slowly([])])
      expect(await written(events)).toEqual(song('0000 0001 03c0', track(END)));
  });

  test('makes tracks, and counts ticks at the tempo that a meta event sets', async () => {
    const events = [
      { time: 0, meta: 0x51, data: [0x0f, 0x42, 0x40] },
      { time: 1, track: 1, data: [0xc0, 1] },
    ];
    expect(await written({ events, division: 96 })).toEqual(
      duet(track(`00 ff5103 0f4240 ${END}`), track(`60 c001 ${END}`)),
    );
  });

  test('makes a clip of packets, without those that would move its time or end it', async () => {
    const words = [0x00400123, 0xf0210000, 0, 0, 0, 0x20903c64];
    const events = [{ time: 40, data: Uint32Array.from(words) }];
    const expected = clip(`00400000 003003c0  00400000 ${packet('f020')}
      0040ffff 00000000  00402c01 20903c64  00400000 ${packet('f021')}`);
    const named = { protocol: 'ump', events: [{ time: 40, data: words }] };
    for (const content of [events, slowly(events), named])
      expect(await written(content)).toEqual(expected);
  });

  test('bridges a pause that is too long for one delay', async () => {
    const events = [0, 200_000].map((time) => ({ time, data: [0xc0, 1] }));
    expect(await read(await written(events))).toMatchObject({
      heard: ['0 c001', '200000 c001'],
      warnings: [],
    });
  });

  test('writes to Node and Web streams, and ends them', async () => {
    const packets = [{ time: 1, data: Uint32Array.of(0x20903c64) }];
    for (const [events, file] of [
      [() => NOTES, NOTES_FILE],
      [() => slowly(NOTES), NOTES_FILE],
      [() => slowly(packets), await written(packets)],
    ]) {
      const [node, web] = [new PassThrough(), new TransformStream()];
      const got = Promise.all([buffer(node), buffer(web.readable)]);
      await Promise.all([writeMidi(node, events()), writeMidi(web.writable, events())]);
      expect(await got).toEqual([file, file]);
    }
  });

  test('saves events as they come, tells of lost ones, and ends on a signal', async () => {
    const [file, stop, warnings] = [scratch('mid'), new AbortController(), []];
    async function* live() {
      yield NOTES[0];
      yield { ...NOTES[1], lostEvents: 3 };
      await new Promise(() => {});
    }
    const onWarning = ({ code }) => warnings.push(code);
    const writing = writeMidi(file, live(), { signal: stop.signal, onWarning });
    await waitFor('the events', () => existsSync(file) && readFileSync(file).equals(NOTES_FILE));
    stop.abort('enough');
    await expect(writing).rejects.toBe('enough');
    expect([readFileSync(file), warnings]).toEqual([NOTES_FILE, ['ERR_OVERFLOW']]);
  });

  test('a signal ends the wait for a stream that takes nothing', async () => {
    for (const events of [NOTES, slowly([{ time: 0, data: Uint32Array.of(0x20903c64) }])]) {
      const stop = new AbortController();
      const stalled = new WritableStream({ write: () => new Promise(() => stop.abort('enough')) });
      await expect(writeMidi(stalled, events, { signal: stop.signal })).rejects.toBe('enough');
    }
  });

  test.each([
    ['message', () => new Uint8Array(8 << 20).fill(0xf0, 0, 1).fill(0xf7, -1)],
    ['row of packets', () => new Uint32Array(1 << 17).fill(0x20903c64)],
  ])('lets timers run within one long %s', async (_, dataOf) => {
    for (const listOf of [(events) => events, slowly]) {
      let turns = 0;
      const timer = setInterval(() => turns++, 1);
      const source = (function* () {
        turns = 0;
        yield { time: 0, data: dataOf() };
        clearInterval(timer);
      })();
      await writeMidi(new WritableStream(), listOf(source));
      expect(turns).toBeGreaterThan(2);
    }
  });

  test('gives a late event the time of the one before it', async () => {
    const { heard } = await read(await written(slowly(NOTES.toReversed())));
    expect(heard).toEqual(['0.5 903c00', '0.5 f8', '0.5 903c64']);
  });

  test('keeps what came before a bad event, and ends the source', async () => {
    const [file, source] = [scratch('mid'), slowly([...NOTES, { time: 1, data: [1] }, NOTES[0]])];
    await expect(writeMidi(file, source)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
    expect([readFileSync(file), (await source.next()).done]).toEqual([NOTES_FILE, true]);
  });

  test('reports a failed write while it waits for the next event', async () => {
    let room = 1;
    const full = new WritableStream({
      write: () => (room-- ? undefined : Promise.reject(new Error('full'))),
    });
    async function* live() {
      yield { time: 0, data: Uint32Array.of(0x20903c64) };
      await new Promise(() => {});
    }
    await expect(writeMidi(full, live())).rejects.toThrow('The stream cannot be written: full.');
  });

  const note = (fields) => [NOTES[0], { ...NOTES[1], ...fields }];
  test.each([
    ['content must be', 'song.mid'],
    ['content must be', undefined],
    ['An event must be', [null]],
    ['time must be', note({ time: -1 })],
    ['time must be', note({ time: '1' })],
    ['time must be within', note({ time: 1e300 })],
    ['time must be at least', new Set(NOTES.toReversed())],
    ['data must be whole messages', note({ data: [0x90, 60] })],
    ['data must be whole messages', slowly([{ time: 0, data: [0xf0, 1] }])],
    ['data must be whole packets', [{ time: 0, data: Uint32Array.of(0x40903c00) }]],
    ['data must be bytes', note({ data: [0x90, 60, 256] })],
    ['data must be bytes', note({ data: Uint32Array.of(0x20903c64) })],
    ['data must be 1 to', note({ data: [] })],
    ['track must be', note({ track: 1.5 })],
    ['meta must be', note({ meta: 'tempo' })],
    ['in format 2', { format: 2, events: [{ ...NOTES[0], track: 1 }, NOTES[1]] }],
    ['format must be', { events: NOTES, format: 3 }],
    ['division must be', { events: NOTES, division: 0xe700 }],
    ['protocol must be', { events: NOTES, protocol: 'midi2' }],
    ['limit of 16 MiB', note({ meta: 1, data: new Uint8Array(16 << 20) })],
    ['signal must be', NOTES, { signal: 1 }],
    ['only read', NOTES, {}, 'syx'],
    ['a clip needs', NOTES, {}, 'midi2'],
  ])('leaves a file alone: %s (%#)', async (message, content, options, extension) => {
    const file = fileOf('precious', extension);
    await expect(writeMidi(file, content, options)).rejects.toMatchObject({
      name: 'PipeWireError',
      message: expect.stringContaining(message),
    });
    expect(readFileSync(file, 'utf8')).toBe('precious');
  });
});
