// What changes the graph or follows it, checked with the stock tools.
import { Child, releases, waitFor } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import {
  AWKWARD,
  expectFailure,
  forTest,
  printed,
  pwts,
  PWTS,
  spelt,
  stockLinks,
} from './graph-fixtures.js';

const addSink = (core, name) =>
  core.createObject('adapter', 'Node', {
    'factory.name': 'support.null-audio-sink',
    'node.name': name,
    'media.class': 'Audio/Sink',
    'audio.position': '[ FL FR ]',
  });

describeEachDaemon(
  'changes',
  (rig) => {
    const run = (...args) => pwts(rig.daemon, ...args).output();
    beforeAll(() => rig.daemon.addSink('tap', ['FL', 'FR']));

    test('link connects and disconnects ports and nodes', async () => {
      const { daemon } = rig;
      await run('link', 'tap', 'speakers');
      expect(await stockLinks(daemon)).toEqual([
        'tap:monitor_FL > speakers:playback_FL',
        'tap:monitor_FR > speakers:playback_FR',
      ]);
      await expectFailure(pwts(daemon, 'link', 'tap:monitor_FL', 'speakers:playback_FL'), /EEXIST/);
      await run('link', '-d', 'tap', 'speakers');
      expect(await stockLinks(daemon)).toEqual([]);

      await run('link', '-p', '{ my.note = "a b" }', 'tap:monitor_FR', 'speakers:playback_FL');
      const [link] = (await daemon.dump()).filter(({ type }) => type.endsWith('Link'));
      expect(link.info.props['my.note']).toBe('a b');
      await run('link', '-d', String(link.id));
      expect(await stockLinks(daemon)).toEqual([]);
    });

    test('link -P makes passive links, or says that the daemon will not', async () => {
      const { daemon, release } = rig;
      const linking = pwts(daemon, 'link', '-P', 'tap', 'speakers');
      const allowed = release.ownServer || release === releases[0];
      await (allowed ? linking.output() : expectFailure(linking, /passive links.*node\.passive/));
      const links = (await daemon.dump()).filter(({ type }) => type.endsWith('Link'));
      expect(links.map(({ info }) => info.props['link.passive'])).toEqual(
        allowed ? [true, true] : [],
      );
      if (allowed) await run('link', '-d', 'tap', 'speakers');
    });

    test('metadata sets and deletes with the words of pw-metadata', async () => {
      const { daemon } = rig;
      for (const args of [
        ['0', 'my.key', AWKWARD, 'my:type'],
        ['-d', '0', 'my.key'],
      ]) {
        const ours = await run('metadata', ...args);
        const kept = args[0] !== '-d';
        await waitFor(
          'the change',
          async () =>
            (await daemon.run('pw-metadata')).includes(`'${AWKWARD}' type:'my:type'`) === kept,
        );
        expect(ours).toBe(spelt(await daemon.run('pw-metadata', ...args)));
      }
    });
  },
  releases,
);

describeEachDaemon(
  'monitors and failures',
  (rig) => {
    const start = (...args) => forTest(pwts(rig.daemon, ...args));

    test('each monitor follows an object from its start to its end, and ends on Ctrl-C', async () => {
      const { daemon } = rig;
      const monitors = [
        ['dump', '-m'],
        ['mon', '-a'],
        ['link', '-mol'],
        ['metadata', '-m'],
        ['cli', '-m', 'info', 'all'],
      ].map((args) => start(...args));
      const [dump, mon, link, metadata, cli] = monitors;
      const stockLink = forTest(daemon.spawn('pw-link', '-mol'));
      for (const monitor of [...monitors, stockLink]) await printed(monitor, /speakers/);

      const node = await addSink(await connectForTest(daemon), 'brief');
      await printed(link, /^\+brief:monitor_FR$/m);
      await daemon.run('pw-link', 'brief:monitor_FL', 'speakers:playback_FL');
      await printed(link, /^\*brief:monitor_FL\n\+ {2}\|-> speakers:playback_FL$/m);
      await printed(mon, /^\*\tstate: "running"$/m);
      await printed(cli, /^\*\tstate: "running"$/m);
      for (const mute of [true, false]) {
        await node.setParam('Props', { mute, volume: mute ? 0.25 : 0.75 });
        await printed(dump, mute ? /"volume": 0.250000/ : /"volume": 0.750000/);
      }
      await daemon.run('pw-metadata', '0', 'note', 'one');
      await printed(dump, /"metadata": \[\n.*"note".*"one" \}\n *\]/);
      await daemon.run('pw-metadata', '-d', '0', 'note');
      await printed(
        metadata,
        /update: id:0 key:'note' value:'one' type:'\(null\)'\n[^]*remove: id:0 key:'note'\n/,
      );

      node.close();
      await printed(dump, `"id": ${node.id},\n    "info": null`);
      await printed(mon, `removed:\n\tid: ${node.id}\n`);
      await printed(cli, `remote 0 removed global: \tid ${node.id},`);
      for (const each of [link, stockLink]) await printed(each, /^-brief:monitor_FR$/m);
      const portEvents = ({ stdout }) => stdout.match(/^[+-]\w.*/gm).sort();
      expect(portEvents(link)).toEqual(portEvents(stockLink));
      for (const monitor of monitors)
        expect(await monitor.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
    });

    test('link waits for a port by its printed name, and with -m takes its link along', async () => {
      const { daemon } = rig;
      const link = start('link', '-wm', spelt(`${AWKWARD}:monitor_FL`), 'speakers:playback_FR');
      await waitFor('pwts', async () =>
        (await daemon.run('pw-cli', 'ls', 'Client')).includes('"pwts"'),
      );
      await addSink(await connectForTest(daemon), AWKWARD);
      await waitFor('the link', async () => (await stockLinks(daemon)).length === 1);
      expect((await link.stop('SIGINT')).code).toBe(0);
      expect(await stockLinks(daemon)).toEqual([]);
    });

    test.for([
      [['link', 'nothing', 'speakers'], /no output port or node "nothing"/],
      [['link', '-d', '99999'], /no link 99999/],
      [['link', '-o', '('], /Invalid regular expression/],
      [['link', '-p', '{ a = ', 'speakers', 'speakers'], /line 1/],
      [['metadata', '-n', 'x\x1b'], /no metadata named "x\\x1b". There is: settings/],
      [['metadata', 'speakers'], /must be an object's id/],
      [['dump', '-r', 'no-such-daemon'], /no-such-daemon/],
      [['dump', '--x\x1b'], /unknown option '--x\\x1b'/],
    ])('%j fails with one line', async ([args, message]) => {
      const [name, ...rest] = args.map((word) =>
        word === 'no-such-daemon' ? `${rig.daemon.folder}/${word}` : word,
      );
      await expectFailure(start(name, ...rest), message);
    });

    test('a closed pipe ends it quietly', async () => {
      const line = 'set -o pipefail; "$0" "$1" dump -m | true';
      const shell = forTest(
        new Child('bash', ['-c', line, process.execPath, PWTS], rig.daemon.env),
      );
      expect(await shell.done).toMatchObject({ code: 0, stderr: '' });
    });

    test('a monitor fails when its daemon goes, and invents no removals', async () => {
      const daemon = await daemonForTest(rig.release);
      const monitors = [
        ['dump', '-m'],
        ['link', '-mi'],
        ['cli', '-m', 'ls'],
      ].map((args) => pwts(daemon, ...args));
      for (const monitor of monitors) await printed(monitor, /speakers/);
      await daemon.pipewire.stop();
      for (const monitor of monitors) {
        await expectFailure(monitor, /connection to PipeWire ended/);
        expect(monitor.stdout).not.toMatch(/"id": 0,\n.*null|^-|removed global: \tid 0,/m);
      }
    });
  },
  releases.slice(-1),
);
