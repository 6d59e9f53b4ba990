import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openPlayback, openVirtualSource } from '@pipewire-ts/stream';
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
const mayBeRealtime = spawnSync('chrt', ['--fifo', '11', 'true']).status === 0;
const STEREO = { rate: 48000, channels: 2, format: 'S16' };

/** The highest realtime priority among the threads of a process. */
function topPriority(pid) {
  const stats = readdirSync(`/proc/${pid}/task`).map((thread) =>
    readFileSync(`/proc/${pid}/task/${thread}/stat`, 'utf8'),
  );
  const priorities = stats.map((stat) => Number(stat.split(') ')[1].split(' ')[37]));
  return Math.max(...priorities);
}

describeEachDaemon('a graph in lockstep', (rig) => {
  async function playFromRing() {
    const options = { ...STEREO, name: 'pw-play' };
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

  test.runIf(mayBeRealtime)(
    "has the daemon's driver at priority 10, and a stream that follows above it",
    async () => {
      await openPlayback(await connectForTest(rig.daemon), { ...STEREO, name: 'follower' });
      const stop = await stockRecord(rig.daemon);
      await stop();
      expect(topPriority(rig.daemon.pipewire.process.pid)).toBe(10);
      expect(topPriority(process.pid)).toBeGreaterThan(10);
    },
  );

  test.runIf(mayBeRealtime)("has a driver of the test's process at priority 10", async () => {
    const options = { ...STEREO, name: 'clocked', driver: 'timer' };
    await openVirtualSource(await connectForTest(rig.daemon), options);
    const stop = await stockRecord(rig.daemon, { target: 'clocked', monitor: false });
    await stop();
    expect(topPriority(process.pid)).toBe(10);
  });
});
