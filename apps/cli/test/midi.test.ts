import { readFileSync, statSync } from 'node:fs';
import { releases, scratchFile, waitFor } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { fileOf, interrupt, PWTS, shell } from './media.js';

const bytesOf = (hex) => Buffer.from(hex.replace(/\s/g, ''), 'hex');
const chunk = (name, body) =>
  Buffer.concat([Buffer.from(name), Buffer.of(0, 0, 0, body.length), body]);
const track = (hex) => chunk('MTrk', bytesOf(hex));
const song = (header, ...chunks) => Buffer.concat([chunk('MThd', bytesOf(header)), ...chunks]);

// 96 ticks to a quarter note, a change of tempo, and running status.
const SONG = song(
  '0001 0002 0060',
  track(`00 ff0304 536f6e67  00 ff5804 03021808  00 ff5902 0200  00 ff5103 07a120
    40 ff5103 03d090  8200 ff2f00`),
  track(`30 903c64  08 4001  09 b2077f  08 c32a  08 d433  08 e50140  08 a63d05
    08 f005 7e7f0901f7  08 803c00  60 804000  00 ff2f00`),
);

const clip = (hex) => Buffer.concat([Buffer.from('SMF2CLIP'), bytesOf(hex)]);
const [CLIP_START, CLIP_END] = ['f020', 'f021'].map((kind) => `00400000 ${kind.padEnd(32, '0')}`);

// 96 ticks to a quarter note of 0.25 s, a name in two packets, and each message of MIDI 2.0.
const CLIP = clip(`00400000 00300060  00400000 d0100000 017d7840 00000000 00000000
  00400000 d0500103 61626364 65666768 696a6bc3  00400000 d0d00103 a91b0000 00000000 00000000
  ${CLIP_START}  00400060 41903c03 c0000102  00400008 20903e64  00400008 30160102 03040506
  30310700 00000000  00400008 40013c05 00000001  40113c05 00000002  40220102 80000000
  40320102 00000003  40420102 00000004  40520102 00000005  00400008 40633c00 00000006
  40a43c00 ffffffff  40b50700 00000007  40c60001 2a000102  40d70000 00000008  40e80000 00000009
  40f93c03 00000000  00400008 41803c00 00000000  00400060 20803e00  ${CLIP_END}`);

/** Names of programs and controllers are our own. */
const unnamed = (dump) => dump.replace(/(program|controller)( +\d+) \(.*\)/g, '$1$2');

/** The messages of a dump, with their seconds since the first. */
function messagesIn(dump) {
  const found = [...unnamed(dump).matchAll(/sec:(\S+) (?!Meta)(.*)/g)];
  return found.map(([, time, text]) => ({ time: time - found[0][1], text }));
}

describeEachDaemon(
  'pwts MIDI',
  (rig) => {
    const pwts = (...args) => rig.daemon.spawnNode(PWTS, ...args);
    const stockDump = async (file) => messagesIn(await rig.daemon.run('pw-mididump', file));
    const port = (side, name) =>
      waitFor(name, async () => (await rig.daemon.run('pw-link', side)).match(`${name}:.*`)?.[0]);
    const stock = async (tool, side, file) => {
      const child = rig.daemon.spawn(tool, '--target', '0', '-P', `{ node.name = ${tool} }`, file);
      await port(side, tool);
      return child;
    };
    const expectSong = async (heard, tolerance) => {
      // pw-midiplay may end before its last event is through.
      const expected = (await stockDump(fileOf(rig.daemon, SONG))).slice(0, 9);
      expect(heard.slice(0, 9).map(({ text }) => text)).toEqual(expected.map(({ text }) => text));
      expected.forEach(({ time }, i) =>
        expect(Math.abs(heard[i].time - time)).toBeLessThan(tolerance),
      );
    };

    const stockClipDump = async (file) => unnamed(await rig.daemon.run('pw-mididump', file));
    const expectClip = async (heard, tolerance) => {
      const expected = await stockClipDump(fileOf(rig.daemon, CLIP));
      // The stock player may end before its last event is through.
      const lines = (dump) => dump.match(/group:.*/g).slice(0, 17);
      const untimed = (dump) => lines(dump).map((line) => line.replace(/sec:\S+/, ''));
      expect(untimed(heard)).toEqual(untimed(expected));
      const times = messagesIn(lines(heard).join('\n'));
      for (const [i, { time }] of messagesIn(lines(expected).join('\n')).entries())
        expect(Math.abs(times[i].time - time)).toBeLessThan(tolerance);
    };

    test('mididump prints a clip as pw-mididump does, and its meta events too', async () => {
      const file = fileOf(rig.daemon, CLIP);
      const dump = await pwts('mididump', file).output();
      // Stock calls every relative controller assignable.
      const messages = unnamed(dump.replace(/.*Meta: .*\n/g, ''));
      expect(messages.replace('Relative Registered', 'Relative Assignable')).toBe(
        await stockClipDump(file),
      );
      expect(dump.match(/(?<=Meta: ).*/g)).toEqual([
        'Tempo: 250000 microseconds per quarter note, 240.00 BPM',
        'Clip Name: abcdefghijké\\x1b',
        'End Of Clip',
      ]);
    });

    test.each([['midiplay'], ['play', '-c']])(
      '%s plays a clip to pw-mididump',
      async (...command) => {
        const dump = rig.daemon.spawn('pw-mididump', '-M', 'ump');
        const target = await port('-i', 'midi-dump');
        await pwts(...command, '--target', target, fileOf(rig.daemon, CLIP)).output();
        await expectClip(unnamed((await interrupt(dump)).stdout), 1 / 10_000);
      },
    );

    test('pw-midi2record gets the same from midi2play as from pw-midi2play', async () => {
      const recordedFrom = async (play) => {
        const file = scratchFile(rig.daemon, 'midi2');
        const recorder = await stock('pw-midi2record', '-i', file);
        await play(fileOf(rig.daemon, CLIP));
        await interrupt(recorder);
        const { stdout, stderr } = await pwts('mididump', file).done;
        // pw-mididump leaves out a clip's system messages.
        expect([unnamed(stdout.replace(/.*(Meta|Unknown): .*\n/g, '')), stderr]).toEqual([
          await stockClipDump(file),
          '',
        ]);
        // The stock player may end before its last event is through.
        return stdout
          .replace(/sec:\S+/g, '')
          .split('\n')
          .slice(1, 17);
      };
      const ours = await recordedFrom((file) =>
        pwts('midi2play', '--target', 'pw-midi2record', file).output(),
      );
      const theirs = await recordedFrom(async (file) => {
        const player = await stock('pw-midi2play', '-o', file);
        await rig.daemon.run(
          'pw-link',
          await port('-o', 'pw-midi2play'),
          await port('-i', 'pw-midi2record'),
        );
        await player.done;
      });
      expect([ours, ours[1]]).toEqual([theirs, expect.stringContaining('Note On')]);
    });

    test.each([
      ['bin', 'midi2record'],
      ['bin', 'cat', '-r', '--midi-clip'],
      ['midi2', 'midirecord'],
    ])(
      'a .%s clip of %s gets pw-midi2play, and outlasts SIGKILL',
      async (extension, ...command) => {
        const file = scratchFile(rig.daemon, extension);
        const player = await stock('pw-midi2play', '-o', fileOf(rig.daemon, CLIP));
        const recorder = pwts(...command, '--target', 'pw-midi2play', file);
        await player.done;
        await waitFor('the events', () => readFileSync(file).includes(bytesOf('41803c00')));
        await recorder.stop();
        await expectClip(await stockClipDump(file), 1 / 1000);
        expect(readFileSync(file).subarray(-20)).toEqual(bytesOf(CLIP_END));
      },
    );

    test('a clip reaches a port of MIDI 1.0, and Ctrl-C ends the notes of its groups', async () => {
      const file = scratchFile(rig.daemon, 'mid');
      const recorder = await stock('pw-midirecord', '-i', file);
      const dump = pwts('mididump', '-M', 'ump');
      const long = clip(
        `00300060 ${CLIP_START} 00400060 43903c00 ffff0000 004fffff 43803c00 00000000 ${CLIP_END}`,
      );
      const target = await port('-i', 'midi-dump');
      const player = pwts('midiplay', '--target', target, fileOf(rig.daemon, long));
      await waitFor('the note', () => dump.stdout.includes('velocity 65535'));
      await rig.daemon.run(
        'pw-link',
        await port('-o', 'pwts-midiplay'),
        await port('-i', 'pw-midirecord'),
      );
      await rig.daemon.waitForLinks('pw-midirecord', 1);
      expect(await interrupt(player)).toMatchObject({ code: 0, stderr: '' });
      await waitFor(
        'the silence',
        () => dump.stdout.match(/group: 3 .*All Notes Off/g)?.length === 16,
      );
      await Promise.all([interrupt(dump), interrupt(recorder)]);
      expect(
        (await stockDump(file)).filter(({ text }) => /controller 123/.test(text)),
      ).toHaveLength(16);
    });

    test("sysex sends a dump, which mididump finds whole in pw-midirecord's file", async () => {
      const messages = ['f0 7e 7f 09 01 f7', `f0 ${'12 '.repeat(5000)}f7`];
      const file = scratchFile(rig.daemon, 'mid');
      const recorder = await stock('pw-midirecord', '-i', file);
      const dump = fileOf(rig.daemon, bytesOf(messages.join('')));
      await pwts('sysex', '--target', 'pw-midirecord', dump).output();
      await interrupt(recorder);
      const { stdout, stderr } = await pwts('mididump', file).done;
      expect([stdout.match(/(?<=SysEx: ).*f7/g), stderr]).toEqual([messages, '']);
    });

    test('midirecord writes to a pipe', async () => {
      const player = await stock('pw-midiplay', '-o', fileOf(rig.daemon, SONG));
      const file = scratchFile(rig.daemon, 'mid');
      const line = `exec "$1" "$2" midirecord --target pw-midiplay - > >(cat > "$3")`;
      const recorder = shell(rig.daemon, line, process.execPath, PWTS, file);
      await player.done;
      expect(await interrupt(recorder)).toMatchObject({ code: 0, stderr: '' });
      await waitFor('the file', () => statSync(file).size > 0);
      await expectSong(await stockDump(file), 1 / 1000);
    });

    test('each alias of pw-cat takes all flags of pw-cat', async () => {
      const help = await rig.daemon.run('pw-cat', '--help');
      const flags = [...help.matchAll(/^ +(?:(-\w),? +)?(--[\w-]+)/gm)]
        .flatMap(([, short, long]) => [short, long])
        .filter((flag) => flag && !/^(-h|--help|--version)$/.test(flag));
      expect(flags).toEqual(expect.arrayContaining(['-M', '-c', '--dsd', '--volume', '-q']));
      // Commander refuses the first flag that it does not know. A flag without a value leaves a word over.
      const args = flags.flatMap((flag) => [flag, /^(-M|--force)/.test(flag) ? 'ump' : '1']);
      for (const name of 'cat play record midiplay midirecord midi2play midi2record sysex'.split(
        ' ',
      ))
        expect((await pwts(name, ...args, '--none').done).stderr, name).toMatch(
          /unknown option '--none'/,
        );
    });

    test('the last mode flag counts, and the flags for audio do not disturb MIDI', async () => {
      const file = scratchFile(rig.daemon, 'mid');
      const recorder = await stock('pw-midirecord', '-i', file);
      const flags = '-d -m -p -M midi --rate 44100 --channels 1 --volume 0.5 -q 9 --format f32';
      const args = [...flags.split(' '), '--target', 'pw-midirecord', fileOf(rig.daemon, SONG)];
      expect(await pwts('record', ...args).done).toMatchObject({ code: 0, stderr: '' });
      await interrupt(recorder);
      await expectSong(await stockDump(file), 1 / 96);
    });

    test('--rate is the rate of --latency, and --sample-count is said to have no effect', async () => {
      const flags = '--rate 12000 --latency 512 -n 5'.split(' ');
      const recorder = pwts('midirecord', ...flags, scratchFile(rig.daemon, 'mid'));
      await port('-i', 'pwts-midirecord');
      const { props } = (await rig.daemon.findNode('pwts-midirecord')).info;
      expect([props['node.latency'], (await recorder.stop()).stderr]).toEqual([
        '2048/48000',
        'pwts: --sample-count has no effect on MIDI.\n',
      ]);
    });

    test.each([
      ['DSD', 'play', '-d'],
      ['Encoded passthrough', 'cat', '-p', '--encoded'],
      ['--sysex only plays', 'record', '-s'],
      ['Choose --playback or --record', 'cat', '-m'],
    ])('is refused by name: %s', async (message, ...args) => {
      const { code, stderr } = await pwts(...args, scratchFile(rig.daemon, 'bin')).done;
      expect([code, stderr]).toEqual([1, expect.stringMatching(`^pwts: ${message}.*\n$`)]);
    });

    test.each([
      [0, 'is damaged: .* a track has no end', 1, 10],
      [1, 'is cut short: it ends within track 1', 6, 9],
    ])('midiplay plays what there is, and exits with %i: %s', async (code, message, cut, count) => {
      const file = scratchFile(rig.daemon, 'mid');
      const recorder = await stock('pw-midirecord', '-i', file);
      const damaged = fileOf(rig.daemon, SONG.subarray(0, -cut));
      expect(await pwts('midiplay', '--target', 'pw-midirecord', damaged).done).toMatchObject({
        code,
        stderr: expect.stringMatching(`^pwts: .*${message}.\n$`),
      });
      await interrupt(recorder);
      const heard = await stockDump(file);
      await expectSong(heard, 1 / 96);
      // Each channel then gets two messages that end its notes.
      expect(heard).toHaveLength(count + 32);
    });

    test('mididump prints a file as pw-mididump does', async () => {
      const file = fileOf(rig.daemon, SONG);
      const dump = await pwts('mididump', file).output();
      expect(unnamed(dump)).toBe(unnamed(await rig.daemon.run('pw-mididump', file)));
      expect(dump).toMatch(/7 \(Volume \(coarse\)\).*42 \(Cello\)/s);
    });

    test('midiplay reaches pw-midirecord', async () => {
      const file = scratchFile(rig.daemon, 'mid');
      const recorder = await stock('pw-midirecord', '-i', file);
      expect(await pwts('midiplay', '--list-targets').output()).toMatch(/^pw-midirecord:\S+\n$/);
      await pwts('midiplay', '--target', 'pw-midirecord', fileOf(rig.daemon, SONG)).output();
      await interrupt(recorder);
      // Its file has 192 ticks a second.
      await expectSong(await stockDump(file), 1 / 96);
    });

    test('midirecord gets pw-midiplay, and its file outlasts SIGKILL', async () => {
      const file = scratchFile(rig.daemon, 'mid');
      const player = await stock('pw-midiplay', '-o', fileOf(rig.daemon, SONG));
      const recorder = pwts('midirecord', '--target', 'pw-midiplay', file);
      await player.done;
      await waitFor('the last event, and a header that counts it', () => {
        const bytes = readFileSync(file);
        return (
          bytes.includes(bytesOf('4000 00ff2f00')) && bytes.readUInt32BE(18) === bytes.length - 22
        );
      });
      await recorder.stop();
      await expectSong(await stockDump(file), 1 / 1000);
    });

    test('mididump prints a port', async () => {
      await stock('pw-midiplay', '-o', fileOf(rig.daemon, SONG));
      const dump = pwts('mididump', '--target', 'pw-midiplay');
      await waitFor('the events', () => dump.stdout.includes('Note Off'));
      const { code, stdout } = await interrupt(dump);
      expect([code, stdout]).toEqual([0, expect.stringMatching(/^[ \d]{4}: track: 0 sec:/)]);
      await expectSong(messagesIn(stdout), 1 / 10_000);
    });

    test('midiplay joins a message in parts, lasts as long as the track, and ends its notes on Ctrl-C', async () => {
      const dump = pwts('mididump');
      const long = song(
        '0000 0001 0060',
        track('00 f002 0102  01 f702 03f7  00 903c64  ff7f ff2f00'),
      );
      const player = pwts(
        'midiplay',
        '--target',
        await port('-i', 'midi-dump'),
        fileOf(rig.daemon, long),
      );
      await waitFor('the note', () => dump.stdout.includes('Note On'));
      expect(await interrupt(player)).toMatchObject({ code: 0, stderr: '' });
      await waitFor('the silence', () => dump.stdout.match(/All Notes Off/g)?.length === 16);
      expect((await interrupt(dump)).stdout).toContain('SysEx: f0 01 02 03 f7');
    });

    test('mididump takes a pipe, film time and foreign chunks, and keeps text as text', async () => {
      const film = song(
        '0000 0001 e728',
        chunk('XFIH', bytesOf('00')),
        track('8f50 ff0103 1be90a  00 ff2f00'),
      );
      const dump = await shell(
        rig.daemon,
        'cat "$1" | pwts mididump -',
        fileOf(rig.daemon, film),
      ).output();
      expect(dump).toContain('sec:2.000000 Meta: Text: \\x1bé\\x0a\n');
    });

    test.each([
      ['not a Standard MIDI File', 'text'],
      ['division of 0', song('0000 0001 0000', track('00 ff2f00'))],
    ])('midiplay reports: %s', async (message, bytes) => {
      const { code, stderr } = await pwts('midiplay', fileOf(rig.daemon, bytes)).done;
      expect([code, stderr]).toEqual([1, expect.stringMatching(`^pwts: .*${message}.*\n$`)]);
    });
  },
  releases.slice(-1),
);
