import { once } from 'node:events';
import { exportNode } from '@pipewire-ts/stream';
import {
  blockThread,
  channelOf,
  firstDifference,
  noise,
  stockRecord,
  trimSilence,
  writeWav,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const GAIN = new URL('../../../apps/examples/dist/gain.js', import.meta.url);

describeEachDaemon('an exported node', (rig) => {
  test('gives exact output while the main thread is blocked for two seconds', async () => {
    const { daemon } = rig;
    await daemon.addSink('feed', ['FL', 'FR']);
    const gain = await exportNode(await connectForTest(daemon), GAIN, { name: 'my-gain' });
    await gain.setProps({ gain: 0.5 });
    await daemon.run('pw-link', 'feed:monitor_FL', 'my-gain:in');
    await daemon.run('pw-link', 'my-gain:out', 'speakers:playback_FL');
    const stop = await stockRecord(daemon);
    await daemon.waitForLinks('my-gain', 2);

    const samples = noise(2 * 144_001).map((sample) => (sample & ~1) | 2);
    const padded = new Int16Array(samples.length + 16384);
    padded.set(samples);
    const player = daemon.spawn(
      'pw-play',
      '--target',
      'feed',
      '-P',
      '{ node.name = player }',
      await writeWav(daemon, padded),
    );
    await daemon.waitForLinks('player', 2);
    blockThread(2000);
    await player.output();

    const heard = channelOf(trimSilence(await stop(), 2), 0, 2);
    expect(
      firstDifference(
        heard,
        channelOf(samples, 0, 2).map((sample) => sample / 2),
      ),
    ).toBe(-1);
  });

  test('shares its props with pw-cli, and refuses wrong ones whole', async () => {
    const gain = await exportNode(await connectForTest(rig.daemon), GAIN, { name: 'props' });
    await rig.daemon.run('pw-cli', 'set-param', 'props', 'Props', '{ params = [ "gain" 2.5 ] }');
    await expect.poll(() => gain.getProps()).toEqual({ gain: 2.5 });
    await gain.setProps({ gain: 0.25 });
    await expect(gain.setProps({ gain: 1, gian: 1 })).rejects.toThrow("no prop 'gian'");
    await expect(gain.setProps({ gain: 5 })).rejects.toThrow('from 0 to 4, but is 5');
    expect((await rig.daemon.findNode('props')).info.params.Props).toEqual([
      { params: ['gain', 0.25] },
    ]);
  });

  test('is silent and reports the error when process throws', async () => {
    const stop = await stockRecord(rig.daemon);
    const node = await exportNode(
      await connectForTest(rig.daemon),
      new URL('./plugins/throwing.js', import.meta.url),
    );
    const thrown = once(node, 'error');
    await rig.daemon.run('pw-link', 'throwing:out', 'speakers:playback_FL');
    expect((await thrown)[0].stack).toMatch(/out of tune.*throwing\.js/s);
    expect((await stop()).some(Boolean)).toBe(false);
    expect(node.closed).toBe(false);
  });

  test.each([
    ['/absent.js', 'Cannot find module'],
    [new URL('data:text/javascript,export const x = 1'), 'default export'],
    [new URL('data:text/javascript,for(;;);'), 'Timed out'],
  ])('fails to load %s', async (module, message) => {
    const timeout = message === 'Timed out' ? 200 : undefined;
    await expect(exportNode(await connectForTest(rig.daemon), module, { timeout })).rejects.toThrow(
      message,
    );
  });
});
