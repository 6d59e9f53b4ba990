import { noise, waitFor, writeWav } from '@pipewire-ts/testing';
import { expect, onTestFinished, test } from 'vitest';
import { describeServer, NEWEST, OLDEST } from './fixtures.js';

describeServer(
  'stock tools',
  (rig) => {
    const run = (...command) => rig.daemon.run(...command);

    test('pw-dump shows every kind of object', async () => {
      const dump = await rig.daemon.dump();
      expect([...new Set(dump.map(({ type }) => type.split(':').at(-1)))].sort()).toEqual(
        'Client Core Factory Metadata Module Node Port Profiler SecurityContext'.split(' '),
      );
      const { info } = await rig.daemon.findNode('speakers');
      expect(info).toMatchObject({ 'n-input-ports': 2, 'n-output-ports': 2, state: 'suspended' });
      expect(info.params.Props[0]).toMatchObject({ mute: false, channelVolumes: [1, 1] });
    });

    test('pw-cli makes, changes and destroys a node', async () => {
      await rig.daemon.addSink('made', ['FL', 'FR', 'LFE']);
      expect(await run('pw-cli', 'list-objects', 'Port')).toContain('playback_LFE');
      await run('pw-cli', 'set-param', 'made', 'Props', '{ mute = true }');
      expect(await run('pw-cli', 'enum-params', 'made', 'Props')).toMatch(/mute.*\n\s*Bool true/);
      await run('pw-cli', 'destroy', 'made');
      await waitFor('the node to go', async () => !(await rig.daemon.findNode('made')));
    });

    test('pw-link links and unlinks, and is refused a second time', async () => {
      await rig.daemon.addSink('other', ['FL', 'FR']);
      const ports = ['other:monitor_FR', 'speakers:playback_FL'];
      await run('pw-link', ...ports);
      await rig.daemon.waitForLinks('other', 1);
      expect(await run('pw-link', '-l')).toContain(`${ports[0]}\n  |-> ${ports[1]}`);
      expect((await rig.daemon.spawn('pw-link', ...ports).done).stderr).toContain('File exists');
      await run('pw-link', '-d', ...ports);
      expect(await run('pw-link', '-l')).toBe('');
    });

    test('pw-metadata forces the quantum, which pw-top shows', async () => {
      const { daemon } = rig;
      await run('pw-metadata', '-n', 'settings', '0', 'clock.force-quantum', '512');
      expect(await run('pw-metadata', '-n', 'settings')).toContain(
        "'clock.force-quantum' value:'512'",
      );
      const player = daemon.spawn(
        'pw-play',
        '-P',
        '{ node.name = song }',
        await writeWav(daemon, noise(2 * 48_000 * 20)),
      );
      await daemon.waitForLinks('song', 2);
      // Before 0.3.68 it has no batch mode, and draws on any terminal that it is told of.
      daemon.env = {
        ...daemon.env,
        TERM: 'vt100',
        TERMINFO_DIRS: `${rig.release.root}/lib/terminfo:/lib/terminfo`,
        COLUMNS: '200',
        LINES: '30',
      };
      const top = daemon.spawn('pw-top', ...(rig.release === OLDEST ? [] : ['-b']));
      onTestFinished(() => Promise.all([player.stop(), top.stop()]));
      await expect
        .poll(() => top.stdout, { timeout: 10_000 })
        .toMatch(/ 512\s[^]*speakers[^]*S16LE 2 48000[^]*song/);
    });
  },
  [OLDEST, NEWEST],
);
