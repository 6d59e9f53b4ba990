import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openMidiOutput, openVideoOutput, openVirtualSource } from '@pipewire-ts/stream';
import {
  firstDifference,
  gstRecord,
  noise,
  releases,
  scratchFile,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { STEREO } from './helpers.js';
import { readMidiFile } from './midi-file.js';

const NUMBERS = Array.from({ length: 100 }, (_, i) => i + 1);
const FRAME_BYTES = 4 * 16 * 8;
let sources = 0;

// Lockstep would hide the faults: it lets no cycle start while a follower can still run.
describeEachDaemon(
  'a driver that runs its cycles back to back',
  (rig) => {
    // Before 1.2, these tools report a cycle as finished before their main thread has read it.
    const withAsyncTools = /^(0\.3|1\.0)/.test(rig.release.name) ? () => {} : test;
    const open = async (options) => {
      const name = `burst-${++sources}`;
      const core = await connectForTest(rig.daemon);
      const picture = { format: 'RGBA', width: 16, height: 8 };
      return { name, out: await openVideoOutput(core, { name, ...picture, ...options }) };
    };
    const send = async (out, numbers) => {
      for (const number of numbers) {
        const frame = await out.dequeue();
        frame.planes[0].data.fill(number);
        out.queue(frame);
      }
      await out.drain();
    };

    test("gives GStreamer's pipewiresrc every frame, from the first on", async () => {
      const { name, out } = await open();
      const recorded = gstRecord(rig.daemon, name);
      await send(out, NUMBERS);
      const seen = async () =>
        [...(await recorded(FRAME_BYTES, true))].filter((_, at) => at % FRAME_BYTES === 0);
      onTestFinished(() => recorded(0));
      await expect.poll(async () => (await seen()).join()).toEqual(NUMBERS.join());
    });

    test('gives every frame to a consumer that returns its buffers in bursts', async () => {
      const program = join(rig.daemon.folder, 'hoarding-consumer');
      rig.release.compile(join(import.meta.dirname, 'hoarding-consumer.c'), program);
      const { name, out } = await open();
      const consumer = rig.daemon.spawn(program, name);
      onTestFinished(() => consumer.stop());
      await send(out, NUMBERS);
      await expect.poll(() => consumer.stdout.trim().split('\n').join()).toEqual(NUMBERS.join());
    });

    withAsyncTools('gives pw-record every sample', async () => {
      const name = `burst-${++sources}`;
      const source = await openVirtualSource(await connectForTest(rig.daemon), {
        ...STEREO,
        name,
        driver: 'demand',
        bufferDuration: 3,
      });
      const samples = noise(2 * 50 * 2048);
      await source.write(samples);
      const stop = await stockRecord(rig.daemon, { target: name, monitor: false });
      await waitFor('the source to drive', () => source.driving && source.flowing);
      await Promise.all(Array.from({ length: 55 }, () => source.trigger()));
      const pump = setInterval(() => void source.trigger(), 20);
      const heard = await stop().finally(() => clearInterval(pump));
      expect(firstDifference(trimSilence(heard, 2), samples)).toBe(-1);
    });

    withAsyncTools('gives pw-midirecord every event', async () => {
      const [name, file] = [`burst-${++sources}`, scratchFile(rig.daemon, 'mid')];
      const props = `{ node.name = ${name} }`;
      const recorder = rig.daemon.spawn('pw-midirecord', '--target', '0', '-P', props, file);
      await waitFor('its port', async () => (await rig.daemon.run('pw-link', '-i')).includes(name));
      const core = await connectForTest(rig.daemon);
      const out = await openMidiOutput(core, { target: name, driver: 'demand' });
      await waitFor('the output to drive', () => out.driving);
      const notes = NUMBERS.map((number) => [0x90, number, 100]);
      const start = out.currentTime;
      await Promise.all(notes.map((note, i) => out.send(note, start + i * out.latency)));
      await Promise.all([...notes, 1, 2, 3].map(() => out.trigger()));
      await rig.daemon.dump();
      await recorder.stop('SIGINT');
      expect(
        readMidiFile(readFileSync(file))
          .map(({ data }) => data)
          .join(' '),
      ).toEqual(notes.join(' '));
    });
  },
  releases,
  { lockstep: false },
);
