// libpipewire unmaps an output's buffers on its main thread, even while its data thread fills them.
import { once } from 'node:events';
import { openGraph } from '@pipewire-ts/client';
import { NODE_COMMANDS, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { stockRecord, waitFor, writeWav } from '@pipewire-ts/testing';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf, describeServer, NEWEST, OLDEST, serverForTest } from './fixtures.js';
import { RawClient } from './raw-client.js';

const [INPUT, OUTPUT] = [0, 1];
const MIDI = { mediaType: 'application', mediaSubtype: 'control' };
const VIDEO = {
  ...{ mediaType: 'video', mediaSubtype: 'raw', format: 'RGBA' },
  ...{ size: { width: 8, height: 8 }, framerate: { num: 30, denom: 1 } },
};

/** Two outputs of a running node, each linked to an input, and what their client is told from then on. */
async function runningOutputs(version, params) {
  const { server, graph } = await serverForTest();
  const client = await RawClient.connect(server.remote);
  const make = async (name, direction) => {
    const node = client.node({ 'node.name': name, 'node.want-driver': 'true' }, version);
    node.update([], []);
    ['FL', 'FR'].forEach((channel, portId) => node.port({ direction, portId, channel, params }));
    node.call('setActive', { active: true });
    const { ports } = await waitFor(name, () =>
      graph.findNodes({ name }).find(({ ports }) => ports.length === 2),
    );
    return { node, ports };
  };
  const [from, to] = [await make('from', OUTPUT), await make('to', INPUT)];
  const started = from.node.started();
  for (const i of [0, 1]) await graph.link(from.ports[i], to.ports[i]);
  await started;
  await waitFor('both links', () => from.ports.every(({ links }) => links[0].state === 'active'));
  await client.sync();
  const told = [];
  from.node
    .on('on command', ({ command }) => command.id === NODE_COMMANDS.Pause && told.push('pause'))
    .on('on portSetParam', ({ portId, id, param }) => {
      if (id === PARAM_IDS.Format && !param) told.push(`no format ${portId}`);
    })
    .on('on portUseBuffers', ({ portId, buffers }) => {
      if (buffers.length === 0) told.push(`no buffers ${portId}`);
    });
  const unlink = async (i) => {
    await graph.unlink(from.ports[i], to.ports[i]);
    await client.sync();
    return told;
  };
  return { client, graph, from, to, told, unlink };
}

test('an output that is unlinked loses its format before its buffers', async () => {
  const { unlink } = await runningOutputs(5);
  expect(await unlink(0)).toEqual(['no format 0', 'no buffers 0']);
});

test("an old client's audio output keeps its buffers until the node stops", async () => {
  const { unlink } = await runningOutputs(4);
  expect(await unlink(0)).toEqual([]);
  const told = await unlink(1);
  await expect
    .poll(() => told)
    .toEqual(['pause', 'no format 0', 'no buffers 0', 'no format 1', 'no buffers 1']);
});

test("an old client's node pauses before a video output loses its format", async () => {
  const { unlink } = await runningOutputs(4, { EnumFormat: VIDEO });
  expect(await unlink(0)).toEqual(['pause', 'no format 0', 'no buffers 0']);
});

test.each([
  ['audio', undefined, []],
  ['video', { EnumFormat: VIDEO }, ['pause', 'no format 0', 'no buffers 0']],
])(
  "an old client's %s output is as safe when its peer offers formats anew",
  async (_, params, expected) => {
    const { client, to, told } = await runningOutputs(4, params);
    to.node.port({ direction: INPUT, params, serial: 1 });
    await once(to.node, 'on portSetParam');
    await client.sync();
    expect(told).toEqual(expected);
  },
);

test("the MIDI types of an old client's last peer do not bind its next link", async () => {
  const { graph, from, to } = await runningOutputs(4, { EnumFormat: MIDI });
  from.node.port({ portId: 2, params: { EnumFormat: MIDI } });
  const output = await waitFor('a third port', () => from.ports[0].node.ports[2]);
  for (const [i, type] of ['Midi', 'UMP'].entries()) {
    const EnumFormat = { ...MIDI, types: [type] };
    to.node.port({ direction: INPUT, portId: 2 + i, params: { EnumFormat } });
    const input = await waitFor('the next input', () => to.ports[0].node.ports[2 + i]);
    const [link] = await graph.link(output, input);
    await expect.poll(() => link.state).toBe('active');
    await graph.unlink(output, input);
  }
});

test("an old client's audio output that has refused its buffers gets new ones", async () => {
  const { client, graph, from, to } = await runningOutputs(4);
  from.node.port({ portId: 2, channel: 'FC' });
  const output = await waitFor('a third port', () => from.ports[0].node.ports[2]);
  from.node.once('on portUseBuffers', (_, seq) =>
    client.core.call('error', { id: from.node.id, seq, result: -12, message: 'no room' }),
  );
  await graph.link(output, to.ports[0]).catch(() => {});
  await waitFor('the link to fail', () => output.links.length === 0);
  const [link] = await graph.link(output, to.ports[0]);
  await expect.poll(() => link.state).toBe('active');
});

describeServer(
  'a stock player',
  (rig) => {
    test('plays on both channels after one was unlinked and linked again and again', async () => {
      const { daemon } = rig;
      const graph = await openGraph(await clientOf(daemon.remote));
      const steady = await writeWav(daemon, new Int16Array(2 * 48_000 * 60).fill(1000));
      const player = daemon.spawn('pw-play', '-P', '{ node.name = steady }', steady);
      onTestFinished(() => player.stop());
      await daemon.waitForLinks('steady', 2);
      const [{ output, input }] = graph.findNodes({ name: 'steady' })[0].ports[0].links;
      for (let i = 0; i < 50; i++) {
        await graph.unlink(output, input);
        await graph.link(output, input, { linger: true });
      }
      await daemon.waitForLinks('steady', 2);
      const stop = await stockRecord(daemon);
      const heard = await stop();
      const levelsOf = (channel) => new Set(heard.filter((level, i) => level && i % 2 === channel));
      expect([0, 1].map(levelsOf)).toEqual([new Set([1000]), new Set([1000])]);
    });
  },
  [OLDEST, NEWEST],
);
