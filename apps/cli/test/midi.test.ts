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
      await waitFor('the events', () => readFileSync(file).includes(bytesOf('803c00')));
      await recorder.stop();
      await expectSong(await stockDump(file), 1 / 1000);
      expect(readFileSync(file).readUInt32BE(18)).toBe(statSync(file).size - 22);
    });

    test('mididump prints a port', async () => {
      await stock('pw-midiplay', '-o', fileOf(rig.daemon, SONG));
      const dump = pwts('mididump', '--target', 'pw-midiplay');
      await waitFor('the events', () => dump.stdout.includes('Note Off'));
      const { code, stdout } = await interrupt(dump);
      expect([code, stdout]).toEqual([0, expect.stringMatching(/^[ \d]{4}: track: 0 sec:/)]);
      await expectSong(messagesIn(stdout), 1 / 10_000);
    });

    test('midiplay joins a message in parts, and ends its notes on Ctrl-C', async () => {
      const dump = pwts('mididump');
      const long = song(
        '0000 0001 0060',
        track('00 f002 0102  01 f702 03f7  00 903c64  ff7f 803c00'),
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
        track('8f50 ff0103 1be90a'),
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
      ['cut short in track 1', SONG.subarray(0, -3)],
      ['division of 0', song('0000 0001 0000', track('00 ff2f00'))],
      ['byte 1 of track 0: an event has no valid status', song('0000 0001 0060', track('00 3c64'))],
      ['without an end in track 0', song('0000 0001 0060', track('00 f001 01'))],
    ])('midiplay reports: %s', async (message, bytes) => {
      const { code, stderr } = await pwts('midiplay', fileOf(rig.daemon, bytes)).done;
      expect([code, stderr]).toEqual([1, expect.stringMatching(`^pwts: .*${message}.*\n$`)]);
    });
  },
  releases.slice(-1),
);
