import { loadModule } from '@pipewire-ts/stream';
import {
  daemons,
  firstDifference,
  noise,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import {
  connectForTest,
  daemonForTest,
  describeEachDaemon,
  describeEachRelease,
} from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { LOADERS } from './both-modules.js';

const PROPS = /^(audio|media|monitor)\.|^factory\.name$|^node\.(name|description|virtual|driver)$/;

const sinksOf = async (daemon) =>
  (await daemon.dump()).filter(({ info }) => info?.props?.['media.class'] === 'Audio/Sink');

const expectSinks = (daemon, ...names) =>
  expect
    .poll(async () => (await sinksOf(daemon)).map(({ info }) => info.props['node.name']))
    .toEqual(names);

async function unplug(daemon, name) {
  await daemon.run('pw-cli', 'destroy', String((await daemon.findNode(name)).id));
}

describeEachDaemon(
  'fallback-sink',
  (rig) => {
    test.each([
      ['', 'auto_null'],
      ['sink.name = nowhere sink.description = "No speakers"', 'nowhere'],
    ])("comes and goes as stock's does with '%s'", async (args, name) => {
      const { daemon } = rig;
      const [stock, ours] = [{}, {}];
      for (const [loader, seen] of Object.entries({ stock, ours })) {
        const unload = await LOADERS[loader](daemon, 'fallback-sink', args);
        await expectSinks(daemon, 'speakers');
        await unplug(daemon, 'speakers');
        await expectSinks(daemon, name);
        const { props } = (await daemon.findNode(name)).info;
        seen.props = Object.fromEntries(Object.entries(props).filter(([key]) => PROPS.test(key)));
        await daemon.waitForSinkPorts(name);
        seen.ports = (await daemon.run('pw-link', '-io')).match(RegExp(`${name}:.*`, 'g')).sort();
        await daemon.addSink('speakers', ['FL', 'FR']);
        await expectSinks(daemon, 'speakers');
        await unload();
      }
      expect(ours).toEqual(stock);
    });
  },
  releases.slice(-1),
);

describeEachDaemon('fallback-sink', (rig) => {
  test('takes sound, returns when destroyed, and goes with the module', async () => {
    const { daemon } = rig;
    await unplug(daemon, 'speakers');
    const module = await loadModule(await connectForTest(daemon), 'fallback-sink');
    await unplug(daemon, 'auto_null');
    await daemon.waitForSinkPorts('auto_null');
    const recording = await stockRecord(daemon, { target: 'auto_null' });
    const played = noise(2 * 4800);
    await stockPlay(daemon, played, 'auto_null');
    expect(firstDifference(trimSilence(await recording(), 2), played)).toBe(-1);
    await module.close();
    await expectSinks(daemon);
  });

  test('two instances that start at once keep one sink, and stand in for each other', async () => {
    const core = await connectForTest(rig.daemon);
    const added = [];
    core.registry.on('add', ({ type, props }) => type === 'Node' && added.push(props['node.name']));
    const [first] = await Promise.all(
      ['first', 'second'].map((name) => loadModule(core, 'fallback-sink', { 'sink.name': name })),
    );
    await expectSinks(rig.daemon, 'first');
    expect(added).toEqual(['first', 'second']);
    await first.close();
    await expectSinks(rig.daemon, 'second');
  });
});

describeEachRelease(
  'fallback-sink',
  (release) => {
    test('goes on after a restart of the daemon', async () => {
      const daemon = await daemonForTest(release);
      await unplug(daemon, 'speakers');
      const core = await connectForTest(daemon, { reconnect: true });
      const module = await loadModule(core, 'fallback-sink');
      const errors = [];
      module.on('error', (error) => errors.push(error));
      await daemon.restart();
      await expectSinks(daemon, 'speakers');
      await unplug(daemon, 'speakers');
      await expectSinks(daemon, 'auto_null');
      expect(errors).toEqual([]);
    });
  },
  daemons.slice(-2),
);
