import { once } from 'node:events';
import { openGraph } from '@pipewire-ts/client';
import { waitFor } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { graphForTest, sinkProps, startPlayer, stockLinks } from './fixtures.js';

const members = (graph) =>
  [graph.nodes, graph.ports, graph.links, graph.devices].flatMap((map) => [...map.values()]);

function described(objects) {
  const simple = (props) =>
    Object.entries(props).map(([key, value]) => [
      key,
      key.includes('.name') || key.endsWith('.id') ? String(value) : 'present',
    ]);
  return Object.fromEntries(
    objects.map(({ id, type, state, props }) => [
      id,
      { type, state, props: Object.fromEntries(simple(props)) },
    ]),
  );
}

const ours = (graph) => described(members(graph));
const stock = async (daemon) =>
  described(
    (await daemon.dump())
      .filter(({ type }) => /:(Node|Port|Link|Device)$/.test(type))
      .map(({ id, type, info }) => ({ id, type: type.split(':').at(-1), ...info })),
  );

describeEveryDaemon('the graph', (rig) => {
  test('agrees with pw-dump as soon as it opens', async () => {
    await startPlayer(rig.daemon, 'player');
    await rig.daemon.waitForLinks('player', 2);
    const { graph } = await graphForTest(rig.daemon);
    expect(ours(graph)).toEqual(await stock(rig.daemon));
    expect(graph.links.size).toBe(2);
    expect(graph.getDefault('sink')).toMatchObject({ name: 'speakers', volume: 1, muted: false });
  });

  test('agrees with pw-dump after 500 nodes came and went while it bound them', async () => {
    const daemon = await daemonForTest(rig.daemon.release);
    // WirePlumber would go on changing the nodes that stay.
    await daemon.wireplumber.stop();
    const { core, graph } = await graphForTest(daemon);
    const maker = await connectForTest(daemon);
    const present = new Set(members(graph));
    graph
      .on('add', (object) => present.add(object))
      .on('remove', (object) => present.delete(object));
    let announced = 0;
    core.registry.on('add', ({ type }) => (announced += +(type === 'Node')));
    const churn = async (lane) => {
      for (let i = 0; i < 101; i++) {
        const node = await maker.createObject('adapter', 'Node', sinkProps(`churn-${lane}-${i}`));
        if (i !== 50) node.close();
      }
    };
    await Promise.all([0, 1, 2, 3, 4].map(churn));
    await maker.sync();
    await graph.sync();
    expect(announced).toBe(505);
    expect(graph.findNodes({ name: /^churn/ })).toHaveLength(5);
    expect(ours(graph)).toEqual(await stock(daemon));
    expect(new Set([...present].filter(({ type }) => type !== 'Client'))).toEqual(
      new Set(members(graph)),
    );
  });

  test('shares volume and mute with wpctl', async () => {
    const { core, graph } = await graphForTest(rig.daemon);
    await core.createObject('adapter', 'Node', sinkProps('loud'));
    // PipeWire 1.4.2 tells no client, wpctl included, of a suspended null sink's new volume.
    await graph.link(await graph.waitForNode({ name: 'loud' }), graph.getDefault('sink'));
    await rig.daemon.waitForLinks('loud', 2);
    await startPlayer(rig.daemon, 'radio');
    await rig.daemon.waitForLinks('radio', 2);
    for (const name of ['loud', 'radio']) {
      const node = await graph.waitForNode(
        (node) => node.name === name && node.ports.length > 0 && node.channelVolumes.length === 2,
      );
      await node.setVolume(0.5);
      await node.setMuted(true);
      expect(node.volume).toBe(0.5);
      expect(await rig.daemon.run('wpctl', 'get-volume', `${node.id}`)).toBe(
        'Volume: 0.50 [MUTED]\n',
      );
      const changes = [];
      graph.on('change', (object) => object === node && changes.push([node.volume, node.muted]));
      await rig.daemon.run('wpctl', 'set-volume', `${node.id}`, '0.25');
      await rig.daemon.run('wpctl', 'set-mute', `${node.id}`, '0');
      await expect.poll(() => changes.at(-1)).toEqual([0.25, false]);
      await expect(node.setVolume(50)).rejects.toThrow('from 0 to 2');
    }
  });

  test('shares links with pw-link', async () => {
    const { core, graph } = await graphForTest(rig.daemon);
    await Promise.all(
      [
        ['a', 'FL FR'],
        ['b', 'FR FL LFE'],
        ['m', 'MONO'],
      ].map((sink) => core.createObject('adapter', 'Node', sinkProps(...sink))),
    );
    const [a, b, mono] = await Promise.all(
      ['a', 'b', 'm'].map((name) => graph.waitForNode({ name })),
    );
    const links = await graph.link(a, b);
    expect(await graph.link(a, b)).toEqual(links);
    await graph.link(mono, a);
    const fromMono = ['m:monitor_MONO > a:playback_FL', 'm:monitor_MONO > a:playback_FR'];
    expect(await stockLinks(rig.daemon, /^[abm]:/)).toEqual([
      'a:monitor_FL > b:playback_FL',
      'a:monitor_FR > b:playback_FR',
      ...fromMono,
    ]);

    await rig.daemon.run('pw-link', 'a:monitor_FL', 'b:playback_LFE');
    await graph.sync();
    const subwoofer = b.ports.find(({ name }) => name === 'playback_LFE');
    expect(subwoofer.links.map(({ output }) => [output.node, output.channel])).toEqual([[a, 'FL']]);
    await graph.unlink(a, b);
    expect(await stockLinks(rig.daemon, /^[abm]:/)).toEqual(fromMono);
    await expect(graph.link(subwoofer, a)).rejects.toThrow('an output port');
  });

  test('shares the default sink with wpctl, and moves a stream', async () => {
    // It changes the default, which the other tests' daemon would remember.
    const daemon = await daemonForTest(rig.daemon.release);
    const { core, graph } = await graphForTest(daemon);
    await core.createObject('adapter', 'Node', sinkProps('other'));
    const [speakers, other] = await Promise.all(
      ['speakers', 'other'].map((name) => graph.waitForNode({ name })),
    );
    await graph.setDefault('sink', other);
    expect(await daemon.run('wpctl', 'inspect', '@DEFAULT_AUDIO_SINK@')).toContain(
      'node.name = "other"',
    );
    const changed = once(graph, 'defaultChange');
    await daemon.run('wpctl', 'set-default', `${speakers.id}`);
    expect(await changed).toEqual(['sink', speakers]);

    await startPlayer(daemon, 'mover');
    await daemon.waitForLinks('mover', 2);
    const stream = await graph.waitForNode({ application: 'mover-app' });
    for (const target of [other, null]) {
      await stream.moveTo(target);
      const expected = ['FL', 'FR'].map(
        (side) => `mover:output_${side} > ${(target ?? speakers).name}:playback_${side}`,
      );
      await expect.poll(() => stockLinks(daemon, /^mover/), { timeout: 10_000 }).toEqual(expected);
    }
  });

  test("uses a device's profiles, routes and route volume", async () => {
    const daemon = await daemonForTest(rig.daemon.release);
    // WirePlumber would set routes and volumes of its own on a new card.
    await daemon.wireplumber.stop();
    const { core, graph } = await graphForTest(daemon);
    daemon.release.compile(`${import.meta.dirname}/card.c`, `${daemon.folder}/card`);
    daemon.spawn(`${daemon.folder}/card`);
    const card = await waitFor('the card', () =>
      [...graph.devices.values()].find(({ activeRoutes }) => activeRoutes.length),
    );
    await core.createObject('adapter', 'Node', {
      ...sinkProps('jack'),
      'device.id': card.id,
      'card.profile.device': 4,
    });
    const node = await graph.waitForNode({ name: 'jack' });
    expect([card.nodes, card.profiles.map(({ name }) => name)]).toEqual([
      [node],
      ['off', 'stereo'],
    ]);

    await card.setRoute('headphones');
    await node.setVolume([0.5, 0.25]);
    const { Route } = (await daemon.dump()).find(({ id }) => id === card.id).info.params;
    expect(Route).toMatchObject([
      { name: 'headphones', props: { channelVolumes: [0.125, 0.015625] } },
    ]);
    expect((await node.proxy.enumParams('Props'))[0].channelVolumes).toEqual([1, 1]);
    expect(await daemon.run('wpctl', 'get-volume', `${node.id}`)).toContain('0.50');
    // Not wpctl: it exits while it reads the change back, and the daemon then keeps the old value.
    const set = (param, value) => daemon.run('pw-cli', 'set-param', `${card.id}`, param, value);
    await set(
      'Route',
      '{ index: 1, device: 4, props: { channelVolumes: [ 0.421875, 0.421875 ] } }',
    );
    await expect.poll(() => node.channelVolumes).toEqual([0.75, 0.75]);

    await card.setProfile('off');
    expect(card.activeProfile.name).toBe('off');
    await set('Profile', '{ index: 1 }');
    await expect.poll(() => card.activeProfile.name).toBe('stereo');
    await expect(card.setProfile('quad')).rejects.toThrow('It offers: off, stereo');
  });

  test('keeps all audio but the call linked, as programs come and go', async () => {
    const { daemon } = rig;
    const { core, graph } = await graphForTest(daemon);
    const shared = async (...names) => {
      const links = names.flatMap((name) =>
        ['FL', 'FR'].map((side) => `${name}:output_${side} > share:playback_${side}`),
      );
      await expect.poll(() => stockLinks(daemon, /> share/), { timeout: 10_000 }).toEqual(links);
    };
    const music = await startPlayer(daemon, 'music');
    await startPlayer(daemon, 'call');
    await daemon.waitForLinks('call', 2);
    const errors = [];
    const rule = graph
      .routeStreams({ exclude: { application: /^call/ }, to: { name: 'share' } })
      .on('error', (error) => errors.push(error));
    await core.createObject('adapter', 'Node', sinkProps('share'));
    await shared('music');
    await startPlayer(daemon, 'game');
    await shared('game', 'music');
    await music.stop();
    await daemon.run('pw-link', '-d', 'game:output_FL', 'share:playback_FL');
    await shared('game');
    await rule.close();
    expect([await stockLinks(daemon, /> share/), errors]).toEqual([[], []]);
    expect(await stockLinks(daemon, /^game/)).toHaveLength(2);
  });

  test('a wait ends with a timeout, a wrong match or the connection', async () => {
    const { core, graph } = await graphForTest(rig.daemon);
    await expect(graph.waitForNode({ name: 'absent' }, { timeout: 20 })).rejects.toThrow(
      "matches { name: 'absent' }",
    );
    await expect(graph.waitForNode({ nmae: 'speakers' })).rejects.toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
    });
    const waiting = expect(
      graph.waitForNode({ name: 'absent' }, { timeout: Infinity }),
    ).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    await Promise.all([core.close(), waiting]);
    await expect(openGraph(core)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
  });

  test('with reconnect, it refills after a restart, and its rules carry on', async () => {
    const daemon = await daemonForTest(rig.daemon.release);
    const { core, graph } = await graphForTest(daemon, { reconnect: true });
    const { cookie } = core.info;
    const events = [];
    core
      .on('disconnect', () => events.push('core gone'))
      .on('reconnect', () => events.push('core back'));
    graph
      .on('disconnect', () => events.push(`graph of ${graph.nodes.size}`))
      .on('reconnect', () =>
        events.push(`graph has ${graph.findNodes({ name: 'speakers' }).length}`),
      );
    graph.routeStreams({ to: { name: 'share' } });
    await daemon.restart({ awaitDefault: false });
    await expect
      .poll(() => events, { timeout: 10_000 })
      .toEqual(['graph of 0', 'core gone', 'core back', 'graph has 1']);
    await waitFor('the default', () => graph.getDefault('sink')?.ports.length === 4);
    await graph.sync();
    expect(ours(graph)).toEqual(await stock(daemon));
    expect(core.info.cookie).not.toBe(cookie);

    await core.createObject('adapter', 'Node', sinkProps('share'));
    await startPlayer(daemon, 'late');
    await expect
      .poll(() => stockLinks(daemon, /^late.* > share/), { timeout: 10_000 })
      .toHaveLength(2);
  });
});
