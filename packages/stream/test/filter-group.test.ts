import { createFilterNetwork } from '@pipewire-ts/native-core';
import { openFilterGroup } from '@pipewire-ts/stream';
import { releases, stockPlay, stockRecord, trimSilence } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const wires = (inputs, outputs) =>
  createFilterNetwork({ rate: 48_000, inputs, steps: [], outputs });

describeEachDaemon(
  'a filter group',
  (rig) => {
    test("shares its network's channels out among streams", async () => {
      const group = await openFilterGroup(await connectForTest(rig.daemon));
      await group.setNetwork(wires(3, [undefined, 2, 1]));
      await group.openCapture({
        name: 'crossed',
        channels: [1, 2],
        props: { 'media.class': 'Audio/Sink' },
      });
      await group.openPlayback({ channels: [1, 2] });
      const stop = await stockRecord(rig.daemon);
      await stockPlay(rig.daemon, Int16Array.of(1, 2, 3, 4), 'crossed');
      expect([...trimSilence(await stop(), 2)]).toEqual([2, 1, 4, 3]);
      await expect(group.openCapture({ channels: [2] })).rejects.toThrow(/free inputs \(0\)/);
    });

    test('refuses what does not fit, and all calls once it is closed', async () => {
      const group = await openFilterGroup(await connectForTest(rig.daemon));
      await expect(group.openPlayback()).rejects.toThrow(/setNetwork before/);
      await expect(group.setNetwork(undefined)).rejects.toThrow(/network must be/);
      const network = wires(1, [0]);
      await group.setNetwork(network);
      await expect(group.setNetwork(network)).rejects.toThrow(/only once/);
      await expect(group.setNetwork(wires(2, [0]))).rejects.toThrow(/as many inputs/);
      await expect(group.setNetwork(wires(1, [0]), -1)).rejects.toThrow(/fade/);
      expect(() => network.run([new Float32Array(1)], 1)).toThrow(/belongs to a group/);
      expect(() => group.postMessage(1)).toThrow(/no worker/);
      await expect(group.useWorker('gain.js', { worker: 'a' })).rejects.toThrow(/cannot share/);
      await group.close();
      await expect(group.openPlayback()).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    });
  },
  releases.slice(-1),
);
