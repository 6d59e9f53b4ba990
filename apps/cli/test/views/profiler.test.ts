import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Child, releases, viewers, waitFor } from '@pipewire-ts/testing';
import { daemonForTest, describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { History } from '../../src/profiler/history.js';
import { addFollower, addPlayer, ODD_NAME, ODD_NAME_SHOWN, openInBrowser, PWTS } from './rig.js';

const read = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : '');
const rowsOf = (log) =>
  read(log)
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));

function profile(daemon, ...flags) {
  const folder = folderForTest();
  const [log, html] = [`${folder}/log`, `${folder}/page.html`];
  const child = daemon.spawnNode(PWTS, 'profiler', '-o', log, '--html', html, ...flags);
  return { child, log, html };
}

describeEachDaemon(
  'pwts profiler',
  (rig) => {
    test('logs the cycles asked for, with the period and the follower', async () => {
      const { id } = await addFollower(rig.daemon, 'music');
      const { child, log } = profile(rig.daemon, '-n', '5');
      await child.output();
      expect(rowsOf(log).map((row) => [row.length, row[3], row[4]])).toEqual(
        Array(5).fill([4 + 64 * 8 + 1, '42666.667', String(id)]),
      );
    });
  },
  releases,
);

describeEachDaemon(
  'pwts profiler on the newest release',
  (rig) => {
    test("writes pw-profiler's log and JSON for the same cycles", async () => {
      await addPlayer(rig.daemon);
      await addFollower(rig.daemon, 'music');
      const { child, log } = profile(rig.daemon);
      const json = rig.daemon.spawnNode(PWTS, 'profiler', '-J');
      await waitFor('both to run', () => read(log) && json.stdout.length > 1);
      // pw-profiler leaves its scripts in the current folder.
      const folder = folderForTest();
      const stock = (...flags) => {
        const command = rig.release.command('pw-profiler', ['-n', '10', ...flags]).flat();
        return new Child('env', ['-C', folder, ...command], rig.daemon.env).output();
      };
      const [, stockJson] = await Promise.all([stock(), stock('-J')]);
      const logged = rowsOf(log).length;
      const { count } = JSON.parse(stockJson).findLast(({ type }) => type === 'info');
      await waitFor('the same cycles', () => rowsOf(log).length > logged + 1);
      await waitFor('the same records', () => json.stdout.includes(`"count": ${count + 1},`));
      await Promise.all([child.stop('SIGINT'), json.stop('SIGINT')]);

      expect(rowsOf(`${folder}/profiler.log`)).toHaveLength(10);
      expect(read(log)).toContain(read(`${folder}/profiler.log`));
      expect(await json.output()).toContain(stockJson.slice(1, -'{ } ]\n'.length));
      expect(JSON.parse(json.stdout).at(-1)).toEqual({});
    });

    test('keeps any name text in JSON', async () => {
      await addFollower(rig.daemon, ODD_NAME);
      const json = await rig.daemon.spawnNode(PWTS, 'profiler', '-J', '-n', '1').output();
      expect(JSON.parse(json).find(({ type }) => type === 'follower').name).toBe(ODD_NAME);
      expect(json.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    });

    test.runIf(viewers.prepared)(
      "plots the log's numbers in a page that stands alone",
      async () => {
        const { id } = await addFollower(rig.daemon, ODD_NAME);
        const { child, log, html } = profile(rig.daemon, '-n', '20');
        await child.output();
        const { page, problems } = await openInBrowser(html);
        const name = `${ODD_NAME_SHOWN}/${id}`;
        expect(await page.locator('#summary tr:last-child th').textContent()).toBe(name);
        const linePixels = await page.$$eval('canvas', (canvases) =>
          canvases.map((canvas) => {
            const { data } = canvas
              .getContext('2d')
              .getImageData(0, 0, canvas.width, canvas.height);
            return data.filter((red, at) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 100)
              .length;
          }),
        );
        expect(linePixels.map((count) => count > 500)).toEqual(Array(5).fill(true));

        const busy = page.locator('section').last();
        await busy.locator('.u-over').hover();
        await busy.locator('.u-value').filter({ hasText: /\d/ }).first().waitFor();
        expect(await busy.locator('.u-label').allTextContents()).toEqual(['cycle', name]);
        const [cycle, time] = await busy.locator('.u-value').allTextContents();
        expect(Number(time.replaceAll(',', ''))).toBeCloseTo(Number(rowsOf(log)[cycle][9]), 2);
        expect([problems, await page.locator('img').count()]).toEqual([[], 0]);
      },
    );

    test('names a full disk, and a page that it cannot write', async () => {
      await addFollower(rig.daemon, 'music');
      expect(await profile(rig.daemon, '-o', '/dev/full').child.done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/no space left[^\n]*\n$/),
      });
      const { child, log } = profile(rig.daemon, '--html', `${folderForTest()}/absent/page`);
      writeFileSync(log, 'old');
      const { code, stderr } = await child.done;
      expect([code, read(log)]).toEqual([1, 'old']);
      expect(stderr).toMatch(/^pwts: .*absent\/page.*\n$/);
    });

    test('plots what it has when the daemon dies', async () => {
      const daemon = await daemonForTest(rig.release);
      await addFollower(daemon, 'music');
      const { child, log, html } = profile(daemon);
      await waitFor('a cycle', () => read(log));
      await daemon.pipewire.stop();
      expect((await child.done).code).toBe(1);
      expect(read(html)).toContain(`<p>${rowsOf(log).length} cycles.`);
    });
  },
  releases.slice(-1),
);

test('a long run keeps few points, and a single slow cycle among them', () => {
  const history = new History();
  for (let cycle = 0; cycle < 100_000; cycle++)
    history.add({ period: 1, expected: 1, delay: 0, busy: cycle === 777 ? 9 : 1, followers: [] });
  expect(history.cyclesPerPoint).toBe(64);
  expect(history.busy.points).toEqual(
    Array(1563)
      .fill(1)
      .with(Math.floor(777 / 64), 9),
  );
});
