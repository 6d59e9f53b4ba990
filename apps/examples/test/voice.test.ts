import { openCapture } from '@pipewire-ts/stream';
import { releases, stockRecord } from '@pipewire-ts/testing';
import { playSound, seeded, speak, startRoom, writeSound } from '@pipewire-ts/testing/echo';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { example, startGuide } from './guides.js';

/** Records a node in chunks of 50 ms. Gives a function that reads on until `count` chunks fit `fits`. */
async function listenTo(core, target) {
  const format = { format: 'S16', rate: 48000, channels: 1, chunkFrames: 2400 };
  const stream = await openCapture(core, { ...format, target, bufferDuration: 30 });
  const chunks = stream[Symbol.asyncIterator]();
  return async (count, fits, { inARow = false } = {}) => {
    for (let found = 0; found < count;)
      if (fits((await chunks.next()).value.samples)) found++;
      else if (inARow) found = 0;
  };
}

const loud = (samples) => samples.some((sample) => sample > 1000);
const silent = (samples) => !samples.some(Boolean);

describeEachDaemon(
  'the voice examples',
  (rig) => {
    beforeAll(() => startRoom(rig.daemon));

    test('voice-loop ignores its own voice, and stops when the user talks', async () => {
      const { daemon } = rig;
      const core = await connectForTest(daemon);
      const greeting = await writeSound(daemon, speak('reader', 20, -20, seeded(1)));
      const child = daemon.spawnNode(example('voice-loop'), greeting);
      onTestFinished(() => child.stop());
      const [mic, speakers] = await Promise.all([
        listenTo(core, 'mic'),
        listenTo(core, 'speakers'),
      ]);
      await Promise.all([mic(25, loud), speakers(25, loud)]);
      expect(child.stdout).toBe('Speaking\n');

      await playSound(daemon, speak('announcer', 0.7, -22, seeded(2)), 'air');
      // The greeting has no such pause, and nothing loud would follow its end.
      await speakers(6, silent, { inARow: true });
      await speakers(4, loud);
      await speakers(6, silent, { inARow: true });
      await expect.poll(() => child.stdout).toBe('Speaking\nListening\nAnswering\n');
      expect(await child.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
    });

    test('clean-voice and echo-cancel give what is said', async () => {
      const guides = ['clean-voice', 'echo-cancel'].map((name) => startGuide(rig.daemon, name));
      const [child] = await Promise.all(guides);
      const recording = await stockRecord(rig.daemon, { target: 'clean-mic', monitor: false });
      await playSound(rig.daemon, speak('announcer', 0.5, -22, seeded(2)), 'air');
      expect((await recording()).some((sample) => sample > 1000)).toBe(true);
      await expect.poll(() => child.stdout).toMatch(/^\d{4,}$/m);
    });
  },
  releases.slice(-1),
);
