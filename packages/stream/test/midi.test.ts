import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { openMidiInput, openMidiOutput } from '@pipewire-ts/stream';
import { scratchFile, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collect } from './helpers.js';
import { readMidiFile, writeMidiFile } from './midi-file.js';

const sysex = (length) => [0xf0, ...Array.from({ length }, (_, i) => (i * 7) & 0x7f), 0xf7];
const NOTES = [
  [0x90, 60, 100],
  [0x91, 64, 1],
  [0xb2, 7, 127],
  [0xc3, 42],
  [0xd4, 33],
  [0xe5, 1, 64],
  [0xa6, 60, 5],
  [0x80, 60, 0],
];
const dataOf = (events) => events.map(({ data }) => [...data]);

describeEveryDaemon('MIDI', (rig) => {
  // The oldest pw-midiplay sends a file's length field as part of such a message.
  const playable = (data) => rig.daemon.release.name !== '0.3.65' || data[0] !== 0xf0;
  const stock = async (tool, file, side) => {
    const name = `${tool}-${Math.random().toString(36).slice(2)}`;
    const child = rig.daemon.spawn(tool, '--target', '0', '-P', `{ node.name = ${name} }`, file);
    await waitFor('its port', async () => (await rig.daemon.run('pw-link', side)).includes(name));
    return { child, name };
  };
  const fromStock = async (events, options) => {
    const file = scratchFile(rig.daemon, 'mid');
    writeFileSync(file, writeMidiFile(events));
    const { child, name } = await stock('pw-midiplay', file, '-o');
    const core = await connectForTest(rig.daemon);
    const stop = collect(await openMidiInput(core, { target: name, ...options }));
    await child.done;
    return stop();
  };
  const toStock = async (options, send) => {
    const file = scratchFile(rig.daemon, 'mid');
    const { child, name } = await stock('pw-midirecord', file, '-i');
    const out = await openMidiOutput(await connectForTest(rig.daemon), {
      target: name,
      ...options,
    });
    await rig.daemon.waitForLinks(name, 1);
    await send(out);
    await out.drain();
    await child.stop('SIGINT');
    return readFileSync(file);
  };

  test('a file from pw-midiplay arrives event for event, each at its frame', async () => {
    const events = [...NOTES, sysex(300), NOTES[0]].filter(playable).map((data, i) => ({
      tick: 480 + 37 * i,
      data,
    }));
    // The last one keeps pw-midiplay running until the others are through.
    const heard = (await fromStock([...events, { tick: 1400, data: NOTES[7] }])).slice(
      0,
      events.length,
    );
    expect(dataOf(heard)).toEqual(dataOf(events));
    const frames = heard.map(({ time }) => Math.round(time * 48000));
    // pw-midiplay rounds its times down.
    frames.forEach((frame, i) =>
      expect(Math.abs(frame - frames[0] - 37 * 25 * i)).toBeLessThanOrEqual(1),
    );
    expect(heard.map(({ offset }) => offset)).toEqual(frames.map((frame) => frame % 2048));
  });

  test('and as UMP', async () => {
    const events = [NOTES[0], NOTES[3], sysex(7)]
      .filter(playable)
      .map((data) => ({ tick: 480, data }));
    const heard = await fromStock([...events, { tick: 900, data: NOTES[7] }], { protocol: 'ump' });
    const packets = [[0x20903c64], [0x20c32a00], [0x30160007, 0x0e151c23], [0x30312a00, 0]];
    expect(dataOf(heard.slice(0, 4))).toEqual(
      events.length === 3 ? packets : [...packets.slice(0, 2), [0x20803c00]],
    );
  });

  test('pw-midirecord gets ours event for event, sorted by time', async () => {
    const file = await toStock({}, async (out) => {
      const start = out.currentTime + 0.5;
      await Promise.all(
        [...NOTES.entries()].reverse().map(([i, data]) => out.send(data, start + i * 0.05)),
      );
    });
    const heard = readMidiFile(file);
    expect(dataOf(heard)).toEqual(NOTES);
    // Its file has 192 ticks a second.
    heard.forEach(({ time }, i) =>
      expect(Math.abs(time - heard[0].time - i * 0.05)).toBeLessThan(1 / 96),
    );
  });

  test('pw-midirecord gets UMP as the MIDI 1.0 that it stands for', async () => {
    const file = await toStock({ protocol: 'ump' }, (out) =>
      out.send([0x20903c64, 0x40913e00, 0xffff0000]),
    );
    expect(dataOf(readMidiFile(file))).toEqual([NOTES[0], [0x91, 62, 127]]);
  });

  test('pw-midirecord gets a System Exclusive message', async () => {
    const message = sysex(300).filter(Boolean);
    const file = await toStock({}, (out) => out.send(message));
    // Older releases write no length, and a zero delay between the parts.
    expect(Buffer.from(file.filter(Boolean)).includes(Buffer.from(message.slice(1)))).toBe(true);
  });

  test.each(['midi1', 'ump'])(
    'a message of 40 kB crosses the daemon whole, into %s',
    async (protocol) => {
      const core = await connectForTest(rig.daemon);
      const stop = collect(await openMidiInput(core, { name: 'long', protocol }));
      const out = await openMidiOutput(core, { target: 'long:input' });
      await Promise.all([out.send(sysex(40_000)), out.send(NOTES[0]), out.drain()]);
      const heard = dataOf(await stop());
      if (protocol === 'midi1') expect(heard).toEqual([sysex(40_000), NOTES[0]]);
      else expect([heard.length, heard.at(-1)]).toEqual([Math.ceil(40_000 / 6) + 1, [0x20903c64]]);
    },
  );

  test('two links are merged by time, and flush drops what is not yet due', async () => {
    const core = await connectForTest(rig.daemon);
    const stop = collect(await openMidiInput(core, { name: 'merged' }));
    const outs = [];
    for (const name of ['a', 'b'])
      outs.push(await openMidiOutput(core, { name, target: 'merged' }));
    await outs[0].send(NOTES[0], 1000);
    await outs[0].flush();
    const starts = outs.map((out) => out.currentTime + 0.5);
    for (let i = 0; i < 40; i++)
      await outs[i % 2].send([0x90 | (i % 2), i, 1], starts[i % 2] + i * 0.001);
    await Promise.all(outs.map((out) => out.drain()));
    const heard = await stop();
    expect(heard.map(({ data }) => data[1]).toSorted((a, b) => a - b)).toEqual([
      ...Array(40).keys(),
    ]);
    expect(heard.map(({ time }) => time)).toEqual(
      heard.map(({ time }) => time).toSorted((a, b) => a - b),
    );
  });

  test('flush drops waiting sends, and a message that it cuts spoils no other', async () => {
    const core = await connectForTest(rig.daemon);
    const stop = collect(await openMidiInput(core, { name: 'cut' }));
    const out = await openMidiOutput(core, { target: 'cut' });
    // These overfill the queue, and the first takes 64 cycles to send.
    const sends = Array.from({ length: 6 }, () => out.send(sysex(260_000)));
    await sends[0];
    const later = out.currentTime + 0.1;
    await waitFor('its first parts to leave', () => out.currentTime > later);
    await Promise.all([
      out.flush(),
      out.send(sysex(10)),
      out.send(NOTES[0]),
      out.drain(),
      ...sends,
    ]);
    expect(dataOf(await stop())).toEqual([sysex(10), NOTES[0]]);
  });

  test('a slow reader is told how many events it lost', async () => {
    const core = await connectForTest(rig.daemon);
    const input = await openMidiInput(core, { name: 'slow' });
    const out = await openMidiOutput(core, { target: 'slow' });
    const overrun = once(input, 'overrun');
    await Promise.all([out.send(new Uint8Array(34_000).fill(0xf8)), out.drain(), overrun]);
    const stop = collect(input);
    await Promise.all([out.send(NOTES[0]), out.drain()]);
    const heard = await stop();
    expect([heard.length - 1, heard.at(-1).lostEvents, input.overruns]).toEqual([
      32_768,
      34_000 - 32_768,
      1,
    ]);
  });

  test('wrong messages and targets are refused', async () => {
    const core = await connectForTest(rig.daemon);
    const out = await openMidiOutput(core, { name: 'only' });
    for (const data of [[0x90, 60], [60, 100], [0xf0, 1], [0x90, 60, 256], [], 'abc'])
      await expect(out.send(data)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
    await expect(out.send(NOTES[0], NaN)).rejects.toThrow(/time must be/);
    await expect(openMidiInput(core, { target: 'nothing' })).rejects.toThrow(
      /There are: "only:output"/,
    );
  });
});
