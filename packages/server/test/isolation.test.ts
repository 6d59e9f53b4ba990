// A client costs the others none of their sound.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { closeFd, createMemfd } from '@pipewire-ts/native-core/internal';
import { decodePod, encodeParam, encodePod } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { openPlayback } from '@pipewire-ts/stream';
import {
  Child,
  firstDifference,
  noise,
  stockLoopback,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import {
  configOf,
  describeServer,
  expectUndisturbed,
  NEWEST,
  OLDEST,
  peersOf,
  RESTRICTED_SOCKET,
  serverForTest,
  STEREO,
} from './fixtures.js';
import { DSP, RawClient, rawPlayer, refusalOf, RESTRICTED } from './raw-client.js';

const [ALLOCATES, MEM_FD, RECORD_BYTES] = [4, 2, 2312];

/** Repeats `action` until the test ends. */
function keepDoing(action) {
  const timer = setInterval(action, 3);
  onTestFinished(() => clearInterval(timer));
}

function overwrite({ kept }, byte) {
  for (const fd of kept.records) writeSync(fd, Buffer.alloc(RECORD_BYTES, byte), 0, undefined, 0);
}

/** A stock loopback from the sink `effect` to the speakers. */
async function startEffect(daemon) {
  const ends = ['media.class = Audio/Sink', 'target.object = speakers'];
  const loopback = await stockLoopback(daemon, 'effect', ...ends);
  onTestFinished(() => loopback.stop());
  return loopback;
}

describeServer('a restricted client', (rig) => {
  const connect = () => RawClient.connect(rig.daemon.remote, RESTRICTED);
  const speakersId = async () => (await rig.daemon.findNode('speakers'))?.id;

  function plainFile() {
    const fd = openSync(join(rig.daemon.folder, 'plain'), 'w+');
    ftruncateSync(fd, 1 << 16);
    onTestFinished(() => closeSync(fd));
    return fd;
  }

  test.each([
    ['at offset 1', () => ({ mapOffset: 1 }), /multiple of 4 bytes/],
    ['beyond their file', () => ({ mapOffset: 1 << 20 }), /within their file/],
    ['too small for a cycle', () => ({ maxSize: 4 }), /blocks of at least 32768 bytes/],
    ['in a file that can shrink', () => ({ fd: plainFile() }), /memfd that can be sealed/],
  ])('that brings buffers %s loses its link', async (_, fault, message) => {
    const [client, before] = [await connect(), await speakersId()];
    const fd = createMemfd('own', 1 << 16);
    onTestFinished(() => closeFd(fd));
    const block = { type: MEM_FD, fd, flags: 3, mapOffset: 0, maxSize: 32768, ...fault() };
    await expectUndisturbed(rig.daemon, async () => {
      const node = rawPlayer(client, { port: { flags: ALLOCATES } });
      node.on('on portUseBuffers', ({ buffers, flags, ...mix }) => {
        if (flags) node.call('portBuffers', { ...mix, buffers: buffers.map(() => [block]) });
      });
      expect(await refusalOf(client)).toMatch(message);
    });
    expect(await speakersId()).toBe(before);
  });

  test('that changes its allocation flag in mid-negotiation loses its link', async () => {
    const [client, before] = [await connect(), await speakersId()];
    await expectUndisturbed(rig.daemon, async () => {
      const node = rawPlayer(client, { port: { flags: ALLOCATES } });
      node.on('on portUseBuffers', ({ flags }) => flags && node.ports({ flags: 0 }));
      expect(await refusalOf(client)).toMatch(/the port has allocated none/);
    });
    expect(await speakersId()).toBe(before);
  });

  test.each([0x00, 0x01, 0xff])('that fills its records with %i harms nobody', async (byte) => {
    const client = await connect();
    await rawPlayer(client).started();
    keepDoing(() => overwrite(client, byte));
    await expectUndisturbed(rig.daemon);
  });

  test('that makes its eventfds block harms nobody', async () => {
    const client = await connect();
    await rawPlayer(client).started();
    const jam = `
import os, sys, time
for fd in range(3, 3 + int(sys.argv[1])):
    try: os.read(fd, 8)
    except BlockingIOError: pass
    try: os.write(fd, (2 ** 64 - 2).to_bytes(8, sys.byteorder))
    except BlockingIOError: pass
print(flush=True)
while os.getppid() == int(sys.argv[2]):
    for fd in range(3, 3 + int(sys.argv[1])): os.set_blocking(fd, True)
    time.sleep(0.001)`;
    const { eventFds } = client.kept;
    const jammer = spawn('python3', ['-c', jam, eventFds.length, process.pid], {
      stdio: ['ignore', 'pipe', 'inherit', ...eventFds],
    });
    onTestFinished(() => void jammer.kill());
    await once(jammer.stdout, 'data');
    await expectUndisturbed(rig.daemon);
  });

  test.each([
    ['to drive', { 'node.driver': 'true', 'priority.driver': '999999' }],
    ['for a quantum and a rate', { 'node.force-quantum': '7', 'node.force-rate': '8000' }],
    ['to be triggered by another', { 'node.trigger': 'true' }],
  ])('that asks %s harms nobody', async (_, props) => {
    await rawPlayer(await connect(), { props }).started();
    await expectUndisturbed(rig.daemon);
  });

  test('that keeps changing its formats and latency harms nobody', async () => {
    const node = rawPlayer(await connect());
    await node.started();
    const Latency = { direction: 'output', maxQuantum: NaN, maxNs: 2n ** 63n - 1n };
    let serial = 0;
    keepDoing(() => node.ports({ serial: (serial ^= 1), params: { Latency } }));
    await expectUndisturbed(rig.daemon);
  });

  test('that leaves its format open binds no later link', async () => {
    const open = encodeParam('EnumFormat', DSP);
    open.properties.push({ key: 0x10003, flags: 0x10, value: { type: 'Int', value: 1 } });
    await once(
      rawPlayer(await connect(), { port: { params: { EnumFormat: open } } }),
      'on portSetParam',
    );
    await expectUndisturbed(rig.daemon);
  });

  test('whose formats are objects of another type binds no later link', async () => {
    const EnumFormat = { ...encodeParam('EnumFormat', DSP), objectType: 0x40002 };
    const node = rawPlayer(await connect(), {
      props: { 'node.driver': 'true' },
      port: { params: { EnumFormat } },
    });
    const formats = [];
    node.on('on portSetParam', ({ id, param }) => id === PARAM_IDS.Format && formats.push(param));
    await waitFor('a format', () => formats[0]);
    expect(formats[0]).toEqual(decodePod(encodePod(encodeParam('Format', DSP))));
    await expectUndisturbed(rig.daemon);
  });

  test('that stops answering in mid-negotiation delays no other link', async () => {
    const client = await connect();
    await once(rawPlayer(client), 'on portSetMixInfo').then(() => (client.answersPings = false));
    await expectUndisturbed(rig.daemon);
    // The others have not had to wait until it was dropped.
    expect(client.closed).toBe(false);
  });

  test('that never finishes a turn does not silence the effect that it plays into', async () => {
    const { daemon } = rig;
    await startEffect(daemon);
    const client = await connect();
    await waitFor('the effect to be seen', () => client.find('effect'));
    const node = rawPlayer(client, { target: 'effect' });
    await node.started();
    // As a client does that has joined the cycle.
    const [own] = client.kept.records;
    writeSync(own, Uint32Array.of(3), 0, 4, 0);
    writeSync(own, Uint32Array.of(await speakersId()), 0, 4, 548);
    await expectUndisturbed(daemon, undefined, 'effect');
    await client.ended;
    expect(daemon.pipewire.stderr).toContain('has held up the cycle');
  });
});

describeEachDaemon(
  'restricted stock programs',
  (rig) => {
    test('play through a loopback of theirs bit for bit, and get no record of the driver', async () => {
      const { daemon } = rig;
      const signal = noise(2 * 12_000);
      const stop = await stockRecord(daemon);
      const { env } = daemon;
      daemon.env = { ...env, PIPEWIRE_REMOTE: 'restricted' };
      const loopback = await startEffect(daemon);
      await daemon.waitForLinks('effect-out', 2);
      const recordsOf = (pid) =>
        new Set(
          readFileSync(`/proc/${pid}/maps`, 'utf8').match(
            /\d+(?= +\/memfd:pipewire-ts-activation)/g,
          ),
        );
      const [own, recorders] = [loopback.process.pid, stop.pid].map(recordsOf);
      expect(own.size).toBe(4);
      expect([...own].filter((inode) => recorders.has(inode))).toEqual([]);
      await stockPlay(daemon, signal, 'effect');
      daemon.env = env;
      expect(firstDifference(trimSilence(await stop(), 2), signal)).toBe(-1);
    });
  },
  [OLDEST, NEWEST],
  { config: RESTRICTED_SOCKET },
);

test.each([0x00, 0x01, 0xff])(
  'a sink plays again after a client with all rights has filled its record with %i',
  async (byte) => {
    const daemon = await daemonForTest(NEWEST, { builtInPolicy: true });
    const { id } = await daemon.findNode('speakers');
    const [client, other] = [
      await RawClient.connect(daemon.remote),
      await RawClient.connect(daemon.remote),
    ];
    // The other one keeps the sink running, so that it does not simply start afresh.
    for (const each of [client, other])
      await rawPlayer(each, { props: { 'node.async': 'true' } }).started();
    await daemon.waitForLinks('speakers', 4);
    overwrite(client, byte);
    client.close();
    const repaired = new RegExp(`node ${id} was wrong|quantum is|graphRate must be`);
    await expect.poll(() => daemon.pipewire.stderr).toMatch(repaired);
    await daemon.waitForSinkPorts('speakers');
    await expectUndisturbed(daemon);
  },
);

test('the fallback sink and timer come back when a client destroys them', async () => {
  const { core, graph } = await serverForTest();
  const out = await openPlayback(core, STEREO);
  for (const name of ['auto_null', 'Dummy-Driver', 'auto_null']) {
    const old = await graph.waitForNode({ name });
    await core.registry.destroy(old.id);
    await waitFor(`a new ${name}`, () => graph.findNodes({ name }).some((node) => node !== old));
  }
  await expect.poll(() => peersOf(graph, out)).toEqual(['auto_null', 'auto_null']);
  await out.write(new Int16Array(4096));
  await out.drain();
});

test('a plugin of the server that holds up the cycle is started again', async () => {
  const stuck = join(import.meta.dirname, 'late-plugin.js');
  const { graph, warnings } = await serverForTest(
    configOf(`context.spa-libs = { stuck = "${stuck}" }
      context.objects = [ { factory = adapter args = { factory.name = stuck node.name = stuck } } ]`),
  );
  const first = await graph.waitForNode({ name: 'stuck' });
  await graph.link(first, graph.getDefault('sink'));
  await expect
    .poll(() => graph.findNodes({ name: 'stuck' }).some((node) => node !== first))
    .toBe(true);
  expect(warnings.join()).toContain('has held up the cycle');
});

test("the server's own connection can be neither destroyed nor deprived of its rights", async () => {
  const { core, graph } = await serverForTest();
  const own = [...graph.clients.values()].find(({ props }) => props['pipewire.internal']);
  await expect(core.registry.destroy(own.id)).rejects.toMatchObject({ code: 'EPERM' });
  await own.proxy.updatePermissions([{ id: 'default', permissions: [] }]);
  await (await openPlayback(core, STEREO)).drain();
});

test('a host thread that is blocked for 16 seconds during a link only delays it', async () => {
  const host = new Child(process.execPath, [join(import.meta.dirname, 'blocked-host.js')]);
  onTestFinished(() => host.stop());
  expect(JSON.parse(await host.output())).toEqual({ heard: 1234, warnings: [] });
});
