import { once } from 'node:events';
import { openPlayback } from '@pipewire-ts/stream';
import { waitFor } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

describeEveryDaemon('the core', (rig) => {
  test('has the info and the globals that stock tools show', async () => {
    const core = await connectForTest(rig.daemon);
    const dump = await rig.daemon.dump();
    const listed = [...(await rig.daemon.run('pw-cli', 'ls')).matchAll(/id (\d+), type ([\w:]+)/g)];
    await core.sync();
    const { cookie, version, name } = dump.find(({ id }) => id === 0).info;
    expect(core.info).toMatchObject({ cookie: cookie >>> 0, version, name });
    expect(version).toContain(rig.daemon.release.name);
    const lasting = (objects) =>
      objects
        .map(({ id, type }) => `${id} ${type.split(':').at(-1)}`)
        .filter((line) => !line.endsWith('Client'))
        .sort();
    expect(lasting([...core.registry.globals.values()])).toEqual(
      lasting(listed.map(([, id, type]) => ({ id, type }))),
    );
  });

  test('binds a client and follows it until it goes', async () => {
    const core = await connectForTest(rig.daemon);
    const other = await connectForTest(rig.daemon, {
      props: { 'application.name': 'other', 'test.number': 7 },
    });
    const global = await waitFor('the client', () =>
      [...core.registry.globals.values()].find(
        ({ props }) => props['application.name'] === 'other',
      ),
    );
    const client = await core.registry.bind(global.id, 'Client');
    expect(client.info).toMatchObject({ id: global.id, props: { 'test.number': '7' } });
    await client.updateProps({ 'test.text': 'é "x"' });
    expect(client.info.props['test.text']).toBe('é "x"');
    expect(
      (await rig.daemon.dump()).find(({ id }) => id === global.id).info.props['test.text'],
    ).toBe('é "x"');

    await expect(core.registry.bind(0, 'Client')).rejects.toThrow('Object 0 must be a Client');
    await Promise.all([once(client, 'close'), other.close()]);
    await expect(client.updateProps({})).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    await expect(core.registry.bind(99999, 'Client')).rejects.toMatchObject({
      code: 'ERR_NOT_FOUND',
    });
  });

  test('reuses an id once the daemon has removed it', async () => {
    const core = await connectForTest(rig.daemon);
    const { id } = [...core.registry.globals.values()].find(({ type }) => type === 'Client');
    const used = [];
    core.on('boundId', (event) => used.push(event.id));
    (await core.registry.bind(id, 'Client')).close();
    await core.registry.bind(id, 'Client');
    await core.registry.bind(id, 'Client');
    expect(used).toEqual([3, 4, 3]);
  });

  test('emits every core event', async () => {
    const core = await connectForTest(rig.daemon);
    const expected = ['done', 'ping', 'error', 'removeId', 'boundId', 'addMem', 'removeMem'];
    if (rig.daemon.release.name !== '0.3.65') expected.push('boundProps');
    const seen = new Set();
    for (const name of expected) core.on(name, () => seen.add(name));
    await (await openPlayback(core, { rate: 48000, channels: 2, format: 'F32' })).close();
    core.session.core.send('destroy', { id: 999 });
    await core.sync();
    expect([...seen].sort()).toEqual(expected.sort());
  });

  test('closes while the daemon is stopped', async () => {
    const daemon = await daemonForTest(rig.daemon.release);
    const core = await connectForTest(daemon);
    daemon.pipewire.process.kill('SIGSTOP');
    const pending = expect(core.sync()).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    await Promise.all([core.close(), core.close(), pending]);
  });
});
