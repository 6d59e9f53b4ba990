import { setTimeout as sleep } from 'node:timers/promises';
import { openPlayback } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const samples = noise(2 * 36_001);

describeEachDaemon('a graph in lockstep', (rig) => {
  async function playFromRing() {
    const options = { rate: 48000, channels: 2, format: 'S16', name: 'pw-play' };
    const stream = await openPlayback(await connectForTest(rig.daemon), options);
    await stream.write(samples);
    await stream.drain();
    await stream.close();
  }

  test.each([
    ['pw-play', () => stockPlay(rig.daemon, samples)],
    ['a stream', playFromRing],
  ])('loses nothing of %s when the driver pauses for longer than a ring lasts', async (_, play) => {
    const { daemon } = rig;
    const stop = await stockRecord(daemon);
    const playing = play();
    await waitFor('a link', async () => (await daemon.run('pw-link', '-l')).includes('pw-play'));
    await sleep(200);
    daemon.pipewire.process.kill('SIGSTOP');
    await sleep(600);
    daemon.pipewire.process.kill('SIGCONT');
    await playing;
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });
});
