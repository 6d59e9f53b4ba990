// Runs the samples of docs/midi-files.md, one on the result of the other.
import { join } from 'node:path';
import { writeMidi } from '@pipewire-ts/files';
import { Child, releases, waitFor } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { guide } from './guides.js';

describeEachDaemon(
  'the samples for MIDI files',
  (rig) => {
    test('write, play and record', async () => {
      const { daemon } = rig;
      const start = (name) =>
        new Child(
          'env',
          ['-C', daemon.folder, process.execPath, guide(`midi-file-${name}`)],
          daemon.env,
        );
      const port = (side, name) =>
        waitFor(name, async () => (await daemon.run('pw-link', side)).match(`${name}:.*`)?.[0]);
      const stock = (tool, name, file) =>
        daemon.spawn(
          tool,
          '--target',
          '0',
          '-P',
          `{ node.name = ${name} }`,
          join(daemon.folder, file),
        );
      const noteSeconds = async (file) => {
        const dump = await daemon.run('pw-mididump', join(daemon.folder, file));
        const [, on, off] = /sec:(\S+) Note On.*\n.*sec:(\S+) Note Off/.exec(dump);
        return off - on;
      };

      await start('write').output();
      expect([await noteSeconds('song.mid'), await noteSeconds('slow.mid')]).toEqual([0.5, 1]);

      const synth = stock('pw-midirecord', 'synth', 'heard.mid');
      await port('-i', 'synth');
      await start('play').output();
      await synth.stop('SIGINT');
      expect(await noteSeconds('heard.mid')).toBeCloseTo(0.5, 1);

      // The stock player may start before the link is through, and end before its last event is.
      const events = [0x90, 0x80, 0xb0].map((status, i) => ({
        time: 0.25 + i / 2,
        data: [status, 60, 0],
      }));
      await writeMidi(join(daemon.folder, 'keys.mid'), events);
      const recorder = start('record');
      onTestFinished(() => recorder.stop());
      const keyboard = stock('pw-midiplay', 'keyboard', 'keys.mid');
      await daemon.run('pw-link', await port('-o', 'keyboard'), await port('-i', 'recorder'));
      await keyboard.done;
      expect(await recorder.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
      expect(await noteSeconds('take.mid')).toBeCloseTo(0.5, 3);
    });
  },
  releases.slice(-1),
);
