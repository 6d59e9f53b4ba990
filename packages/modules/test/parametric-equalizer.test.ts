import { writeFileSync } from 'node:fs';
import { loadModule } from '@pipewire-ts/stream';
import { scratchFile } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { nodesOf, observeBoth } from './compare.js';
import { differenceDb, stockRelease } from './filter-stock.js';
import { noiseChannels, noiseThrough } from './through-module.js';

describeEachDaemon(
  'parametric-equalizer',
  (rig) => {
    function save(text) {
      const path = scratchFile(rig.daemon, 'txt');
      writeFileSync(path, text);
      return path;
    }
    const load = async (args) =>
      loadModule(await connectForTest(rig.daemon), 'parametric-equalizer', args);

    test("has stock's nodes, ports and samples", async () => {
      const { daemon } = rig;
      const path = save(`Preamp: -6.8 dB
Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.70
Filter 2: ON PK Fc 1600 Hz Gain 2.3 dB Q 1.100
`);
      const args = `equalizer.filepath = "${path}" equalizer.description = Headphones
        node.name = eq audio.position = [ FL FR ]`;
      const { ours, stock } = await observeBoth(
        daemon,
        'parametric-equalizer',
        args,
        /\.eq$/,
        async () => ({
          samples: await noiseThrough(daemon, 'input.eq', 'output.eq'),
          nodes: await nodesOf(daemon, /\.eq$/),
        }),
      );
      expect(ours.nodes).toEqual(stock.nodes);
      expect(differenceDb(ours.samples, stock.samples)).toBeLessThan(-100);
    });

    test("is a stereo sink by default, under stock's name, with no warning", async () => {
      await using module = await load({ 'equalizer.filepath': save('Preamp: -3 dB') });
      const errors = [];
      module.on('error', (error) => errors.push(error));
      await expect
        .poll(async () => Object.values(await nodesOf(rig.daemon, /^input\.filter-chain-\d+-\d+$/)))
        .toMatchObject([
          {
            'media.class': 'Audio/Sink',
            ports: ['monitor_FL', 'monitor_FR', 'playback_FL', 'playback_FR'],
          },
        ]);
      expect(errors).toEqual([]);
    });

    test('gives a Channel line to the channel at that position', async () => {
      await load({
        'equalizer.filepath': save('Channel: L\nPreamp: -20 dB'),
        'node.name': 'swapped',
        'capture.props': { 'audio.position': ['FR', 'FL'] },
      });
      const [right, left] = noiseChannels(2);
      const heard = await noiseThrough(rig.daemon, 'input.swapped', 'output.swapped');
      // The playing stream has the ports of the speakers, which are FL and FR.
      expect(differenceDb(heard, [left.map((x) => x / 10), right])).toBeLessThan(-100);
    });

    test('refuses a wrong file at load, and leaves no node', async () => {
      const path = save('Preamp: -3 dB\nGraphicEQ: 25 6');
      await expect(load({ 'equalizer.filepath': path, 'node.name': 'wrong' })).rejects.toThrow(
        `${path}, line 2`,
      );
      await expect(load({})).rejects.toThrow(/equalizer.filepath.*is missing/);
      expect(await nodesOf(rig.daemon, /wrong/)).toEqual({});
    });
  },
  [stockRelease],
);
