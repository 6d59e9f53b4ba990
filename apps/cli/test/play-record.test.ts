import { firstDifference, noise, releases, writeWav } from '@pipewire-ts/testing';
import { daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { interrupt, played, recorded } from './media.js';

describeEachDaemon(
  'pwts',
  (rig) => {
    const samples = noise(2 * 30_013);

    test('play reaches pw-record bit for bit', async () => {
      const { code, stderr, heard } = await played(rig.daemon, await writeWav(rig.daemon, samples));
      expect([code, stderr, firstDifference(heard, samples)]).toEqual([0, '', -1]);
    });

    test('record gets what pw-play plays bit for bit', async () => {
      const { code, stderr, heard } = await recorded(rig.daemon, samples, interrupt);
      expect([code, stderr, firstDifference(heard, samples)]).toEqual([0, '', -1]);
    });

    test('record keeps all that it has when the daemon dies', async () => {
      const daemon = await daemonForTest(rig.daemon.release);
      const kill = () => daemon.pipewire.stop();
      const { code, stderr, heard } = await recorded(daemon, samples, kill, 'flac');
      expect([code, firstDifference(heard, samples)]).toEqual([1, -1]);
      expect(stderr).toMatch(/^pwts: The connection to PipeWire ended.*\n$/);
    });
  },
  releases,
);
