import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  openMidiInput,
  openVideoCapture,
  openVideoOutput,
  openVirtualSink,
} from '@pipewire-ts/stream';
import {
  Child,
  gstRecord,
  releases,
  stockPlay,
  waitForOutputs,
  writeWav,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { seed, sized, timeout } from './size.js';

const ROUNDS = sized(2, 50);
const PICTURE = { format: 'BGRx', width: 32, height: 16 };

describeEachDaemon(
  `a peer that spoils shared memory, with seed ${seed}`,
  (rig) => {
    let scribbler;
    beforeAll(async () => {
      scribbler = join(rig.daemon.folder, 'scribbler.so');
      const source = join(import.meta.dirname, '../../native/scribbler.c');
      execFileSync('cc', ['-O2', '-Wall', '-Werror', '-shared', '-fPIC', source, '-o', scribbler]);
      await rig.daemon.run('pw-metadata', '-n', 'settings', '0', 'clock.force-quantum', '256');
    });

    /** It ends by itself, or crashes on what it wrote, or is left with no buffer. */
    function startPeer(round, program, args) {
      const env = { ...rig.daemon.env, LD_PRELOAD: scribbler, SCRIBBLE_SEED: `${seed + round}` };
      const peer = new Child(...rig.release.command(program, args), env);
      onTestFinished(() => peer.stop());
      const limit = setTimeout(() => peer.stop(), 4000);
      return peer.done.finally(() => clearTimeout(limit));
    }

    function read(stream, look) {
      void (async () => {
        for await (const item of stream) look(item);
      })().catch(({ code }) => expect(code).toMatch(/^(ERR_|E[A-Z]+$)/));
    }

    test('spoils audio, and the next peer is heard', { timeout }, async () => {
      const format = { name: 'victim', rate: 48000, channels: 2, format: 'S16' };
      const sink = await openVirtualSink(await connectForTest(rig.daemon), format);
      const heard = new Set();
      read(sink, ({ samples }) => samples.forEach((sample) => heard.add(sample)));
      const steady = await writeWav(rig.daemon, new Int16Array(2 * 48000 * 5).fill(5000));
      for (let round = 0; round < ROUNDS; round++)
        await startPeer(round, 'pw-play', ['--target', 'victim', steady]);
      expect([...heard].filter((sample) => sample !== 0 && sample !== 5000)).not.toEqual([]);

      await stockPlay(rig.daemon, new Int16Array(2 * 9600).fill(1234), 'victim');
      await expect.poll(() => heard.has(1234)).toBe(true);
    });

    test('spoils MIDI, and only whole messages come out', { timeout }, async () => {
      const input = await openMidiInput(await connectForTest(rig.daemon), { name: 'keys' });
      const statuses = new Set();
      read(input, ({ data }) => statuses.add(data[0]));
      const notes = Buffer.concat(Array(2000).fill(Buffer.of(1, 0x90, 60, 100)));
      const head = Buffer.from(`4d546864000000060000000101e04d54726b00001f40`, 'hex');
      const file = join(rig.daemon.folder, 'notes.mid');
      writeFileSync(file, Buffer.concat([head, notes]));
      for (let round = 0; round < ROUNDS; round++)
        await startPeer(round, 'pw-midiplay', ['--target', 'keys', file]);
      expect(statuses).toContain(0x90);
      expect([...statuses].filter((status) => !(status >= 0x80))).toEqual([]);
    });

    test('spoils the frames that it sends, and each can be read', { timeout }, async () => {
      const core = await connectForTest(rig.daemon);
      const seen = { whole: 0, empty: 0 };
      // A peer can stall on its own scribbles before a bad chunk has reached us.
      for (let round = 0; round < ROUNDS || seen.empty === 0; round++) {
        const name = `camera-${round}`;
        const pipeline = `videotestsrc ! video/x-raw,format=BGRx,width=32,height=16,framerate=200/1
          ! pipewiresink mode=provide stream-properties=props,node.name=${name},media.class=Video/Source`;
        const ended = startPeer(round, 'gst-launch-1.0', pipeline.split(/\s+/));
        await waitForOutputs(rig.daemon, name);
        read(await openVideoCapture(core, { target: name }), (frame) => {
          void [frame.header, frame.crop, frame.damage, frame.cursor, frame.transform];
          if (frame.planes.length === 0) seen.empty++;
          else if (frame.toRgba().length === 32 * 16 * 4) seen.whole++;
        });
        await ended;
      }
      expect(seen.whole).toBeGreaterThan(0);
    });

    test('spoils the frames that it gets, and the next peer sees ours', { timeout }, async () => {
      const core = await connectForTest(rig.daemon);
      const options = { ...PICTURE, name: 'screen', framerate: 200, driver: 'timer' };
      const out = await openVideoOutput(core, options);
      const sending = (async () => {
        for (;;) {
          const frame = await out.dequeue();
          frame.planes[0].data.fill(77);
          out.queue(frame);
        }
      })();
      const closing = expect(sending).rejects.toMatchObject({ code: 'ERR_CLOSED' });
      const pipeline = 'pipewiresrc target-object=screen ! video/x-raw ! fakesink sync=false';
      for (let round = 0; round < ROUNDS; round++)
        await startPeer(round, 'gst-launch-1.0', pipeline.split(' '));

      const frames = await Promise.race([gstRecord(rig.daemon, 'screen')(32 * 16 * 4), sending]);
      expect([...new Set(frames)]).toEqual([77]);
      await out.close();
      await closing;
    });
  },
  releases.slice(-1),
  { lockstep: false },
);
