import { releases, stockRecord } from '@pipewire-ts/testing';
import { playSound, seeded, speak, startRoom, writeSound } from '@pipewire-ts/testing/echo';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { example, startGuide } from './guides.js';

const SECOND = 2 * 48000;

describeEachDaemon(
  'the voice examples',
  (rig) => {
    beforeAll(() => startRoom(rig.daemon));

    test('voice-loop ignores its own voice, and stops when the user talks', async () => {
      const { daemon } = rig;
      const greeting = await writeSound(daemon, speak('reader', 20, -20, seeded(1)));
      const child = daemon.spawnNode(example('voice-loop'), greeting);
      onTestFinished(() => child.stop());
      await expect.poll(() => child.stdout).toBe('Speaking\n');
      const before = await stockRecord(daemon, { target: 'mic', monitor: false, channels: 1 });
      for (let i = 0; i < 14; i++) await before.goOn();
      expect((await before()).slice(-SECOND).some((sample) => sample > 1000)).toBe(true);
      expect(child.stdout).toBe('Speaking\n');

      const talking = playSound(daemon, speak('announcer', 1.5, -22, seeded(2)), 'air');
      const speakers = await stockRecord(daemon);
      await talking;
      expect(child.stdout).toBe('Speaking\nListening\n');
      expect((await speakers()).slice(-SECOND / 2, -SECOND / 4).some(Boolean)).toBe(false);

      await expect.poll(() => child.stdout).toContain('Answering');
      const answer = await stockRecord(daemon);
      for (let i = 0; i < 6; i++) await answer.goOn();
      expect((await answer()).some((sample) => sample > 1000)).toBe(true);
      expect(child.stdout).toBe('Speaking\nListening\nAnswering\n');
      expect(await child.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
    });

    test('clean-voice and echo-cancel give what is said', async () => {
      const child = await startGuide(rig.daemon, 'clean-voice');
      await startGuide(rig.daemon, 'echo-cancel');
      const recording = await stockRecord(rig.daemon, { target: 'clean-mic', monitor: false });
      await playSound(rig.daemon, speak('announcer', 0.8, -22, seeded(2)), 'air');
      expect((await recording()).some((sample) => sample > 1000)).toBe(true);
      await expect.poll(() => child.stdout).toMatch(/^\d{4,}$/m);
    });
  },
  releases.slice(-1),
);
