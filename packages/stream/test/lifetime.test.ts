import { once } from 'node:events';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from '@pipewire-ts/client';
import { exportNode, openCapture, openPlayback } from '@pipewire-ts/stream';
import { heldResources, releases, waitFor, scratchFile } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const STEREO = { rate: 48000, channels: 2, format: 'S16', target: 'speakers' };
const GAIN = new URL('../../../apps/examples/dist/gain.js', import.meta.url);
const OPEN_ALL = `
  const { connect } = await import('@pipewire-ts/client');
  const { exportNode, openCapture, openPlayback } = await import('@pipewire-ts/stream');
  const core = await connect();
  const out = await openPlayback(core, ${JSON.stringify(STEREO)});
  const mic = await openCapture(core, ${JSON.stringify(STEREO)});
  await exportNode(core, '${GAIN}');`;

describeEachDaemon('the end of a stream', (rig) => {
  test('a killed daemon rejects all pending calls, and the process exits by itself', async () => {
    const daemon = await daemonForTest(rig.daemon.release);
    const child = daemon.spawnNode(
      '--input-type=module',
      '-e',
      `${OPEN_ALL}
      const calls = [out.write(new Int16Array(1e7)), out.drain(), (async () => { for await (const _ of mic); })(), (async () => { for (;;) await core.sync(); })()];
      console.log('playing');
      console.log((await Promise.allSettled(calls)).map(({ reason }) => reason.code).join());`,
    );
    await waitFor('the streams', () => child.stdout || child.stderr);
    expect(readFileSync(`/proc/${child.process.pid}/maps`, 'utf8')).not.toMatch(
      /libpipewire|libspa/,
    );
    await daemon.pipewire.stop();
    expect(await child.output()).toBe(`playing\n${Array(4).fill('ERR_DISCONNECTED')}\n`);
  });

  test.each([
    ['the process exits', `${OPEN_ALL} process.exit();`],
    [
      'their worker is terminated',
      `import { Worker } from 'node:worker_threads';
      const code = ${JSON.stringify(`(async () => { ${OPEN_ALL} require('node:worker_threads').parentPort.postMessage(0); })()`)};
      const worker = new Worker(code, { eval: true, execArgv: [] }).on('message', () => worker.terminate());`,
    ],
  ])('open streams end cleanly when %s', async (_, code) => {
    expect(await rig.daemon.spawnNode('--input-type=module', '-e', code).done).toMatchObject({
      code: 0,
      stderr: '',
    });
  });

  test('closing leaves no fd, mapping or thread behind, even while negotiating', async () => {
    const round = async (index) => {
      const core = await connect({ remote: rig.daemon.remote });
      const opening = Promise.allSettled([
        openPlayback(core, STEREO),
        openCapture(core, STEREO),
        exportNode(core, GAIN),
      ]);
      if (index % 2) for (let i = 0; i < index; i++) await core.sync();
      else expect((await opening).map(({ reason }) => reason)).toEqual(Array(3).fill(undefined));
      await core.close();
      await opening;
    };
    await round(0);
    const before = heldResources();
    for (let index = 1; index <= 10; index++) await round(index);
    await expect.poll(heldResources).toEqual({ ...before, mappings: 0 });
  });

  test('closing lets a plugin finish its imports, and does not create it', async () => {
    const [file, log] = ['mjs', 'log'].map((extension) => scratchFile(rig.daemon, extension));
    writeFileSync(log, '');
    writeFileSync(
      file,
      `import { appendFileSync, readFileSync } from 'node:fs';
      const log = ${JSON.stringify(log)};
      appendFileSync(log, 'began ');
      while (!readFileSync(log).includes('closing')) await new Promise(setImmediate);
      appendFileSync(log, 'imported');
      export default { name: 'late', create: () => appendFileSync(log, ' created') };`,
    );
    const core = await connectForTest(rig.daemon);
    const opening = expect(exportNode(core, file)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    await waitFor('the import', () => readFileSync(log).length > 0);
    const closing = core.close();
    await new Promise(setImmediate);
    appendFileSync(log, 'closing ');
    await Promise.all([opening, closing]);
    expect(readFileSync(log, 'utf8')).toBe('began closing imported');
  });

  test('a stream that another client destroys fails its calls', async () => {
    const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
    const failed = Promise.all([
      expect(out.write(new Int16Array(1e7))).rejects.toMatchObject({ code: 'ERR_DESTROYED' }),
      once(out, 'error'),
    ]);
    await rig.daemon.run('pw-cli', 'destroy', String(out.id));
    await failed;
  });

  test('without a session manager, opening times out and names the remedy', async () => {
    const daemon = await daemonForTest(rig.daemon.release);
    await daemon.wireplumber.stop();
    await expect(
      openPlayback(await connectForTest(daemon), { ...STEREO, timeout: 1000 }),
    ).rejects.toThrow(/link to speakers.*WirePlumber/);
  });
});

describeEachDaemon(
  'a stream whose session manager restarts',
  (rig) => {
    test('keeps its ports, and is linked again', async () => {
      await openPlayback(await connectForTest(rig.daemon), { ...STEREO, name: 'kept' });
      const serials = async () =>
        (await rig.daemon.dump())
          .filter(({ info }) => info?.props?.['port.alias']?.startsWith('kept:'))
          .map(({ info }) => info.props['object.serial']);
      const before = await serials();
      await rig.daemon.wireplumber.stop();
      await expect.poll(() => rig.daemon.run('pw-link', '-l')).toBe('');
      await rig.daemon.restartWirePlumber();
      await rig.daemon.waitForLinks('kept', 2);
      expect(before).toHaveLength(2);
      expect(await serials()).toEqual(before);
    });
  },
  releases.slice(1),
);

describeEachDaemon('a core with streams', (rig) => {
  test('can ask the session manager while that sets the streams up', async () => {
    const core = await connectForTest(rig.daemon);
    const store = [...core.registry.globals.values()].find(
      ({ props }) => props['metadata.name'] === 'default',
    );
    let opened = 0;
    const asking = (async () => {
      while (opened < 10) (await core.registry.bind(store.id, 'Metadata')).close();
    })();
    for (; opened < 10; opened++)
      await (await openPlayback(core, { rate: 48000, channels: 2, format: 'S16' })).close();
    await expect(asking).resolves.toBeUndefined();
  });
});
