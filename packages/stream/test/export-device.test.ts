import { once } from 'node:events';
import { defineDevice, defineMonitor } from '@pipewire-ts/spa-node';
import { exportDevice, exportMonitor } from '@pipewire-ts/stream';
import { waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { plugin } from './helpers.js';

const CARD = plugin('card');
const deviceNames = async (daemon) =>
  (await daemon.dump())
    .filter(({ type }) => type?.endsWith(':Device'))
    .map(({ info }) => info.props['device.name']);
const next = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve));

describeEachDaemon('an exported device', (rig) => {
  test('is shown and controlled by wpctl and pw-cli, and closes with its core', async () => {
    const { daemon } = rig;
    const core = await connectForTest(daemon);
    const log = [];
    const card = await exportDevice(core, CARD, { args: { log } });
    const id = String(card.id);
    const source = await daemon.findNode('card-source');
    expect(source.info.props['device.id']).toBe(card.id);
    expect(await daemon.run('wpctl', 'status')).toMatch(new RegExp(`${id}\\. Test Card`));
    expect((await daemon.run('pw-cli', 'enum-params', id, 'EnumProfile')).match(/"o\w+"/g)).toEqual(
      ['"off"', '"on"'],
    );

    // WirePlumber 0.5 sets a volume of its own on a new route.
    if (rig.release.name !== '0.3.65') await waitFor('the first volume', () => log.length > 0);
    await daemon.run('wpctl', 'set-volume', String(source.id), '0.5');
    await expect.poll(() => log.at(-1)).toBe(0.125);
    await expect.poll(() => daemon.run('wpctl', 'get-volume', String(source.id))).toContain('0.50');

    await daemon.run('wpctl', 'set-profile', id, '0');
    await expect.poll(() => daemon.findNode('card-source')).toBeUndefined();
    await expect.poll(() => daemon.run('pw-cli', 'enum-params', id, 'Profile')).toContain('"off"');
    const refused = once(card, 'error');
    await daemon.run('wpctl', 'set-profile', id, '7');
    expect((await refused)[0].message).toBe('There is no profile 7.');
    await daemon.run('wpctl', 'set-profile', id, '1');
    await waitFor('the node to return', () => daemon.findNode('card-source'));

    await core.close();
    expect([card.closed, log.at(-1)]).toEqual([true, 'destroyed']);
    await expect.poll(() => deviceNames(daemon)).toEqual([]);
  });

  test('answers its own core, with a filter, and ends when it is destroyed', async () => {
    const core = await connectForTest(rig.daemon);
    const card = await exportDevice(core, CARD, { name: 'mine' });
    const proxy = await core.registry.bind(card.id, 'Device');
    expect(proxy.info.props['device.name']).toBe('mine');
    expect(await proxy.enumParams('EnumProfile', { index: 1 })).toMatchObject([{ name: 'on' }]);
    const failed = once(card, 'error');
    await rig.daemon.run('pw-cli', 'destroy', String(card.id));
    expect((await failed)[0].code).toBe('ERR_DESTROYED');
    await expect.poll(() => rig.daemon.findNode('card-source')).toBeUndefined();
  });

  test('refuses what is no device, and reports a node that cannot start', async () => {
    const core = await connectForTest(rig.daemon);
    const device = (create) => defineDevice({ name: 'odd', create });
    await expect(exportDevice(core, plugin('tone'))).rejects.toThrow('must come from defineDevice');
    await expect(exportDevice(core, plugin('absent'))).rejects.toThrow(/Cannot load .*absent\.js/);
    await expect(exportMonitor(core, CARD)).rejects.toThrow('but is a device');
    const badProfile = device((host) => host.setProfiles([{ index: 0 }], 3));
    await expect(exportDevice(core, badProfile)).rejects.toThrow('one of 0, but is 3');
    const stuck = device(() => new Promise(() => {}));
    await expect(exportDevice(core, stuck, { timeout: 50 })).rejects.toThrow('plugin odd to start');

    let host;
    const odd = await exportDevice(
      core,
      device((given) => ((host = given).addNode('no.such.factory'), {})),
    );
    expect((await once(odd, 'error'))[0].code).toBe('ERR_NOT_FOUND');
    expect(await deviceNames(rig.daemon)).toEqual(['odd']);
    const failed = once(odd, 'error');
    host.fail(new Error('Unplugged.'));
    expect((await failed)[0].message).toBe('Unplugged.');
    await expect.poll(() => deviceNames(rig.daemon)).toEqual([]);
  });

  test('hears of a node that fails, and its owner does too although it removes that', async () => {
    const failures = [];
    const create = (host) => {
      const onFailure = ({ code }) => (failures.push(code), node.remove());
      const node = host.addNode('no.such.factory', { onFailure });
      return {};
    };
    const device = await exportDevice(
      await connectForTest(rig.daemon),
      defineDevice({ name: 'odd', create }),
    );
    expect((await once(device, 'error'))[0].code).toBe('ERR_NOT_FOUND');
    await expect.poll(() => failures).toEqual(['ERR_NOT_FOUND']);
  });

  test('comes and goes with its monitor, and follows a restart of the daemon', async () => {
    const { daemon } = rig;
    const core = await connectForTest(daemon, { reconnect: true });
    let host;
    const plug = (name) =>
      host.addDevice(CARD, { props: { 'device.name': name }, args: { name: `${name}-source` } });
    const create = (given) => ((host = given), plug('fixed'), {});
    const monitor = await exportMonitor(core, defineMonitor({ name: 'bus', create }));
    expect(await daemon.findNode('fixed-source')).toBeDefined();
    const usb = plug('usb');
    await waitFor('the new source', () => daemon.findNode('usb-source'));
    await usb.remove();
    await plug('brief').remove();
    expect(await deviceNames(daemon)).toEqual(['fixed']);

    const card = await exportDevice(core, CARD);
    const back = next(card, 'reconnect');
    await daemon.restart();
    await back;
    expect((await daemon.findNode('card-source')).info.props['device.id']).toBe(card.id);
    await waitFor("the monitor's source", () => daemon.findNode('fixed-source'));
    await monitor.close();
    expect(await deviceNames(daemon)).toEqual(['card']);
  });
});
