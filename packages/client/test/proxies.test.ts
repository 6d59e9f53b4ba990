import { once } from 'node:events';
import { existsSync, renameSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { decodeParam, defaultOf, openGraph } from '@pipewire-ts/client';
import { closeFd, connectUnix, createSocketPair } from '@pipewire-ts/native-core/internal';
import { exportNode } from '@pipewire-ts/stream';
import { daemons } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { graphForTest, sinkProps, startPlayer } from './fixtures.js';

function bindFirst(core, type, test = () => true) {
  return core.registry.bind(
    [...core.registry.globals.values()].find((global) => global.type === type && test(global.props))
      .id,
    type,
  );
}

describeEachDaemon('proxies', (rig) => {
  test('modules, factories and links have the info that pw-dump shows', async () => {
    await startPlayer(rig.daemon, 'player');
    await rig.daemon.waitForLinks('player', 2);
    const core = await connectForTest(rig.daemon);
    const dump = new Map((await rig.daemon.dump()).map(({ id, info }) => [id, info]));
    const [module, factory, link] = await Promise.all(
      ['Module', 'Factory', 'Link'].map((type) => bindFirst(core, type)),
    );
    expect(dump.get(module.id)).toMatchObject({
      name: module.info.name,
      filename: module.info.filename,
    });
    expect(dump.get(factory.id)).toMatchObject({
      name: factory.info.name,
      type: `PipeWire:Interface:${factory.info.type}`,
      version: factory.info.version,
    });
    expect(dump.get(link.id)).toMatchObject({
      'output-port-id': link.info.outputPortId,
      'input-node-id': link.info.inputNodeId,
      state: link.info.state,
      format: link.info.format,
    });
  });

  test("every param of a sink and its port decodes whole, and as many as pw-dump's", async () => {
    const { graph } = await graphForTest(rig.daemon);
    const sink = graph.getDefault('sink');
    const dump = await rig.daemon.dump();
    for (const { id, proxy } of [sink, sink.ports[0]]) {
      for (const [name, expected] of Object.entries(
        dump.find((object) => object.id === id).info.params,
      )) {
        if (!proxy.info.params.find((param) => param.name === name).readable) continue;
        const values = await proxy.enumParams(name);
        expect
          .soft(
            values.map(({ otherProperties }) => otherProperties),
            name,
          )
          .toEqual(expected.map(() => undefined));
      }
    }
    // Our server's null sink offers one rate, and the stock one a range.
    const rate = rig.release.ownServer ? 48000 : 22050;
    const [format] = await sink.proxy.enumParams('EnumFormat', { mediaType: 'audio', rate });
    expect(await sink.proxy.enumParams('EnumFormat', { mediaType: 'video' })).toEqual([]);
    expect(format).toMatchObject({ channels: 2, position: ['FL', 'FR'] });
    expect(defaultOf(format.rate)).toBe(rate);
    expect(await sink.proxy.enumParams('Route')).toEqual([]);
  });

  test('subscribes to params, sends commands, and creates and destroys objects', async () => {
    const core = await connectForTest(rig.daemon);
    const node = await core.createObject('adapter', 'Node', {
      ...sinkProps('made'),
      'object.linger': true,
    });
    await rig.daemon.waitForSinkPorts('made');
    const link = await core.createObject('link-factory', 'Link', {
      'link.output.node': 'made',
      'link.input.node': 'speakers',
    });
    await expect.poll(() => node.info.state).toBe('running');

    // PipeWire 1.6 can fail to announce the first change of a new adapter's Props.
    await node.setParam('Props', { volume: 0.5 });
    const mutes = [];
    node.on('param', ({ pod }) => mutes.push(decodeParam('Props', pod).mute));
    await node.subscribeParams(['Props']);
    await rig.daemon.run('pw-cli', 'set-param', 'made', 'Props', '{ mute = true }');
    await expect.poll(() => mutes).toEqual(expect.arrayContaining([false, true]));

    link.close();
    await expect.poll(() => node.info.state).toBe('idle');
    await node.sendCommand('Suspend');
    expect((await rig.daemon.findNode('made')).info.state).toBe('suspended');

    await core.registry.destroy(node.id);
    expect([node.closed, await rig.daemon.findNode('made')]).toEqual([true, undefined]);
    await expect(core.createObject('no-factory', 'Node')).rejects.toMatchObject({
      code: 'ENOENT',
      message: expect.stringContaining('no-factory'),
    });
  });

  test("sets a plugin's props from its own connection and from another", async () => {
    const [core, other] = [await connectForTest(rig.daemon), await connectForTest(rig.daemon)];
    const gain = await exportNode(
      core,
      new URL('../../../apps/examples/dist/gain.js', import.meta.url),
    );
    const change = async (from, value) => {
      await from.sync();
      await (
        await from.registry.bind(gain.id, 'Node')
      ).setParam('Props', { params: { gain: value } });
      expect(gain.getProps()).toEqual({ gain: value });
    };
    await change(core, 2);
    await change(other, 3);
  });

  test('shares metadata with pw-metadata', async () => {
    const core = await connectForTest(rig.daemon);
    const store = await bindFirst(
      core,
      'Metadata',
      (props) => props['metadata.name'] === 'default',
    );
    const subject = core.client.id;
    const stock = (...args) => rig.daemon.run('pw-metadata', `${subject}`, ...args);
    await Promise.all([once(store, 'property'), store.set(subject, 'ours', 'é', 'text')]);
    expect(await stock()).toContain("key:'ours' value:'é' type:'text'");
    await Promise.all([once(store, 'property'), stock('theirs', '1')]);
    const own = () =>
      store.entries
        .filter((entry) => entry.subject === subject)
        .map(({ key, value }) => `${key}=${value}`);
    expect(own()).toEqual(['ours=é', 'theirs=1']);
    await Promise.all([once(store, 'property'), store.clear(subject)]);
    expect(own()).toEqual([]);
    expect(await stock()).not.toContain('key:');
  });

  test('the profiler reports cycles', async () => {
    await startPlayer(rig.daemon, 'profiled');
    await rig.daemon.waitForLinks('profiled', 2);
    const [sample] = await once(
      await bindFirst(await connectForTest(rig.daemon), 'Profiler'),
      'profile',
    );
    expect(sample).toMatchObject({
      driverBlock: { name: 'speakers' },
      clock: { rate: { num: 1, denom: 48000 } },
    });
    expect(sample.followerBlock.map(({ name }) => name)).toContain('profiled');
  });

  test('a restricted client, on a socket that it was handed, sees only what it may', async () => {
    const { core: manager, graph: full } = await graphForTest(rig.daemon);
    const hidden = await manager.createObject('adapter', 'Node', sinkProps('hidden'));
    const guest = await connectForTest(rig.daemon, { fd: connectUnix(rig.daemon.remote) });
    await manager.sync();
    const client = await manager.registry.bind(guest.client.id, 'Client');
    const speakers = full.getDefault('sink').id;
    const rules = [
      { id: 0, permissions: ['read', 'execute'] },
      { id: client.id, permissions: ['read'] },
      { id: speakers, permissions: ['read', 'execute'] },
      { id: 'default', permissions: [] },
    ];
    // WirePlumber grants a new client everything; only after that do our rules last.
    await rig.daemon.run('wpctl', 'status');
    await client.updatePermissions(rules);
    expect(await client.getPermissions()).toEqual(expect.arrayContaining(rules));

    const graph = await openGraph(guest);
    expect([...graph.nodes.keys(), ...graph.ports.keys()]).toEqual([speakers]);
    await expect(guest.registry.bind(hidden.id, 'Node')).rejects.toMatchObject({
      code: 'ERR_NOT_FOUND',
    });
    await expect(graph.nodes.get(speakers).setVolume(0)).rejects.toMatchObject({ code: 'EACCES' });
    const [[error]] = await Promise.all([
      once(graph.nodes.get(speakers).proxy, 'error'),
      client.sendError(speakers, 'EBUSY', 'not now'),
    ]);
    expect(error).toMatchObject({ code: 'EBUSY', message: expect.stringContaining('not now') });
  });
});

describeEachDaemon(
  'a security context',
  (rig) => {
    test('stamps the clients of its socket', async () => {
      const context = await bindFirst(await connectForTest(rig.daemon), 'SecurityContext');
      const remote = `${rig.daemon.folder}/sandbox`;
      const server = createServer().listen(`${remote}-unnamed`);
      await once(server, 'listening');
      const [ours, theirs] = createSocketPair();
      onTestFinished(() => [ours, theirs].forEach(closeFd));
      await context.create({
        listenFd: server._handle.fd,
        closeFd: theirs,
        props: { 'pipewire.sec.engine': 'test' },
      });
      // Node must stop accepting, but would take the socket's name with it.
      renameSync(`${remote}-unnamed`, remote);
      server.close();
      const sandboxed = await connectForTest(rig.daemon, {
        remote,
        props: { 'pipewire.sec.engine': 'forged' },
      });
      expect(sandboxed.client.info.props['pipewire.sec.engine']).toBe('test');
    });

    test('makes a private socket, replaces no file, and leaves none behind', async () => {
      const core = await connectForTest(rig.daemon);
      const context = await bindFirst(core, 'SecurityContext');
      const options = { path: `${rig.daemon.folder}/made`, props: { 'pipewire.sec.engine': 'a' } };
      const socket = await context.listen(options);
      await expect(context.listen(options)).rejects.toMatchObject({ code: 'EADDRINUSE' });
      expect(statSync(options.path).mode & 0o777).toBe(0o600);
      socket.close();
      socket.close();
      await core.close();
      await expect(context.listen(options)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
      expect(existsSync(options.path)).toBe(false);
    });
  },
  daemons.slice(1),
);
