import { writeFileSync } from 'node:fs';
import { releases, viewers, waitFor } from '@pipewire-ts/testing';
import { daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { describe, expect, onTestFinished, test } from 'vitest';
import { addFollower, addPlayer, ODD_NAME, ODD_NAME_SHOWN, openTerminal, PWTS } from './rig.js';

const newest = releases.at(-1);

/** The last whole table that a tool has printed, once its player has been measured. */
async function measuredTable(tool) {
  onTestFinished(() => tool.stop());
  return waitFor('a table', () => {
    const table = tool.stdout.split(/^(?=S {3}ID)/m).at(-2);
    return /^R.*[1-9].*[um]s .*[+=] player$/m.test(table) && table;
  });
}

describeEachDaemon(
  'pwts top in batch mode',
  (rig) => {
    test('puts a follower under its driver, with quantum, rate and format', async () => {
      await addPlayer(rig.daemon);
      const table = await measuredTable(rig.daemon.spawnNode(PWTS, 'top', '-b'));
      expect(table).toMatch(
        /^R +\d+ +[1-9]\d+ +48000 .* 2 48000 speakers\nR .* S16LE 2 44100 {2}[+=] player$/m,
      );
      expect(table).toMatch(/^S +\d+ +0 +0 +--- +--- +--- +--- +0 +Dummy-Driver$/m);
    });
  },
  releases,
);

describeEachDaemon(
  'pwts top',
  (rig) => {
    test("prints pw-top's table, but for the times of another cycle", async () => {
      await addPlayer(rig.daemon);
      await addFollower(rig.daemon, 'music');
      const [ours, stock] = await Promise.all([
        rig.daemon.spawnNode(PWTS, 'top', '-b', '-n', '2').output(),
        rig.daemon.run('pw-top', '-b', '-n', '3'),
      ]);
      const lastTable = (text) =>
        text
          .slice(text.lastIndexOf('S   ID'))
          .replace(
            /^(R.{19})(( [ \d]{3}\.\d[um]s| {4}[+-]{3} ){2}( [ \d]\d\.\d\d| {2}[+-]{3} ){2}) {2}[ \d]{3}/gm,
            '$1 TIMES',
          );
      expect(lastTable(ours)).toBe(lastTable(stock));
      expect(lastTable(ours).match(/TIMES/g)).toHaveLength(3);
      expect(ours.match(/^S {3}ID/gm)).toHaveLength(2);
    });

    test('ends quietly on a closed pipe', async () => {
      const top = rig.daemon.spawnNode(PWTS, 'top');
      top.process.stdout.destroy();
      expect(await top.done).toMatchObject({ code: 0, stderr: '' });
    });

    test.runIf(viewers.prepared)('follows the graph in a terminal, and obeys keys', async () => {
      const { tmux, screen, shows, press, pwts } = await openTerminal(rig.daemon);
      await pwts('top');
      await shows(/^S {3}ID[^]*speakers$/m);
      expect(await screen('-e')).toMatch(/^.\[7mS {3}ID/);

      await addFollower(rig.daemon, ODD_NAME);
      expect(await shows(/speakers\n.* \+ a"/)).toContain(` + ${ODD_NAME_SHOWN}\n`);
      expect(await screen('-e')).not.toContain('\x1b[31m');

      const player = await addPlayer(rig.daemon);
      player.process.kill('SIGSTOP');
      await shows(/ [1-9]\d* +S16LE.* player$/m);
      player.process.kill('SIGCONT');
      await shows(/^R.*[um]s .*[um]s .* player$/m);
      await waitFor('cleared errors', async () => {
        await press('c');
        return / 0 +S16LE.* player$/m.test(await screen());
      });
      await player.stop();
      await shows(/^(?![^]*player)/);

      await tmux('resize-window', '-x', '80', '-y', '3');
      await shows(/^S {3}ID.*\n.* Dummy-Dri\n.* Freewheel\n$/);
      await press('NPage', 'NPage');
      await shows(/^S {3}ID.*\n.* speakers\n.* \+ a"\];\\N\n$/);
      await tmux('resize-window', '-x', '150', '-y', '20');

      await press('q');
      expect(await shows(/status 0/)).not.toContain('QUANT');
      expect(await tmux('display', '-p', '#{cursor_flag}#{wrap_flag}#{alternate_on}')).toBe(
        '110\n',
      );
    });

    test.runIf(viewers.prepared)('obeys NO_COLOR, Ctrl-Z and Ctrl-C', async () => {
      const { screen, shows, press } = await openTerminal(rig.daemon, { NO_COLOR: '1' });
      await press('"$NODE" "$PWTS" top', 'Enter');
      await shows(/speakers/);
      expect(await screen('-e')).not.toContain('\x1b');
      await press('C-z');
      expect(await shows(/Stopped/)).not.toContain('QUANT');
      await press('fg; echo "status $?"', 'Enter');
      await shows(/speakers/);
      await press('C-c');
      await shows(/status 0/);
    });
  },
  [newest],
);

describe.runIf(newest.prepared && viewers.prepared)('pwts top, on PipeWire 1.6', () => {
  test('names the module that a daemon without a profiler lacks', async () => {
    const daemon = await daemonForTest(newest);
    const config = `${daemon.folder}/pipewire/pipewire.conf.d/profiler.conf`;
    writeFileSync(config, 'context.properties = { module.profiler = false }');
    await daemon.restart();
    expect(await daemon.spawnNode(PWTS, 'top').done).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^pwts: .*libpipewire-module-profiler.*\n$/),
    });
  });

  test('gives the terminal back and says why when the daemon dies', async () => {
    const daemon = await daemonForTest(newest);
    const { shows, pwts } = await openTerminal(daemon);
    await pwts('top');
    await shows(/speakers/);
    await daemon.pipewire.stop();
    expect(await shows(/^pwts: .*\nstatus 1/m)).not.toContain('QUANT');
  });
});
