import { readFileSync, writeFileSync } from 'node:fs';
import { Child, releases, viewers } from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { addFollower, ODD_NAME, ODD_NAME_SHOWN, openInBrowser, PWTS } from './rig.js';

const dot = (daemon, ...flags) => daemon.spawnNode(PWTS, 'dot', ...flags).output();
const offline = (...flags) => new Child(process.execPath, [PWTS, 'dot', ...flags]);

describeEachDaemon(
  'pwts dot',
  (rig) => {
    test('draws every node, port and link that pw-dump lists', async () => {
      await addFollower(rig.daemon, 'music');
      const drawn = (await dot(rig.daemon, '-o', '-')).matchAll(/label="(\w+)_id: (\d+)/g);
      const dumped = (await rig.daemon.dump())
        .map(({ type, id }) => `${type.split(':').at(-1).toLowerCase()} ${id}`)
        .filter((name) => /^(node|port|link) /.test(name));
      expect([...drawn].map(([, type, id]) => `${type} ${id}`).sort()).toEqual(dumped.sort());
      expect(dumped.join()).toContain('link');
    });
  },
  releases,
);

describeEachDaemon(
  'pwts dot beside pw-dot',
  (rig) => {
    async function addGraph() {
      await addFollower(rig.daemon, `long "${'x'.repeat(200)}`);
      for (const name of ['one', 'two'])
        await addFollower(rig.daemon, name, { 'node.link-group': 'pair' });
    }

    test('writes the same bytes for the live graph', async () => {
      await addGraph();
      // Each tool sees itself as the last client.
      const withoutSelf = (text) =>
        text.replace(/^client_.*\n.*name: (pwts|ld-linux|pw-dot).*\n/gm, '');
      for (const flags of ['-o-', '-sdL9o-', '-aso-', '-ado-'])
        expect(withoutSelf(await dot(rig.daemon, flags))).toBe(
          withoutSelf(await rig.daemon.run('pw-dot', flags)),
        );
    });

    test("draws the same from pw-dump's JSON, with no daemon", async () => {
      await addGraph();
      const folder = folderForTest();
      const dump = await rig.daemon.run('pw-dump');
      writeFileSync(`${folder}/dump`, `${dump}[\n  { "id": 999, "info": null }\n]\n`);
      await offline('-a', '--json', `${folder}/dump`, '-o', `${folder}/out`).output();
      expect(readFileSync(`${folder}/out`, 'utf8')).toBe(
        await rig.daemon.run('pw-dot', '-a', '--json', `${folder}/dump`, '-o-'),
      );
    });

    test.runIf(viewers.prepared)('writes an SVG in which names are text that fits', async () => {
      await addFollower(rig.daemon, ODD_NAME, {
        'node.link-group': ODD_NAME,
        [ODD_NAME]: '\uffff',
      });
      const file = `${folderForTest()}/graph.svg`;
      await dot(rig.daemon, '-sdL9', '-o', file);
      const { page, problems } = await openInBrowser(file);
      const texts = await page.locator('text').allTextContents();
      expect(texts).toEqual(
        expect.arrayContaining([
          ODD_NAME_SHOWN,
          `name: ${ODD_NAME_SHOWN}`,
          `- ${ODD_NAME_SHOWN}: \ufffd`,
          'name: speakers',
          'state: active',
        ]),
      );
      expect(await page.locator('.edge').count()).toBe(2);
      expect(await page.locator('parsererror, script, img').count()).toBe(0);
      const overflowing = await page.$$eval('.node text, .cluster text', (all) =>
        all
          .filter((text) => {
            const frame = text.parentNode.querySelector('polygon').getBoundingClientRect();
            return text.getBoundingClientRect().right > frame.right;
          })
          .map((text) => text.textContent),
      );
      expect({ problems, overflowing }).toEqual({ problems: [], overflowing: [] });
    });
  },
  releases.slice(-1),
);

test.each([
  ['[{', /as a dump\. .*JSON/],
  ['{}', /not a list/],
  ['[{"id":"1;x","type":"PipeWire:Interface:Node","info":{}}]', /id of a Node must be .* 1;x/],
  [' '.repeat(65 << 20), /larger than 64 MiB/],
])('pwts dot names what is wrong with dump %#, and keeps its output', async (text, message) => {
  const folder = folderForTest();
  writeFileSync(`${folder}/dump`, text);
  writeFileSync(`${folder}/out`, 'old');
  const { code, stderr } = await offline('-j', `${folder}/dump`, '-o', `${folder}/out`).done;
  expect(stderr).toMatch(message);
  expect([code, stderr.split('\n').length]).toEqual([1, 2]);
  expect(readFileSync(`${folder}/out`, 'utf8')).toBe('old');
});

test('pwts dot draws all links of a graph that is too large for right angles', async () => {
  const object = (id, type, info) => ({ id, type: `PipeWire:Interface:${type}`, info });
  const objects = Array.from({ length: 400 }, (_, index) => [
    object(index, 'Node', {}),
    object(1000 + index, 'Port', { props: { 'node.id': index } }),
    object(2000 + index, 'Link', {
      'output-node-id': index,
      'output-port-id': 1000 + index,
      'input-node-id': index % 5,
      'input-port-id': 1000 + (index % 5),
    }),
  ]);
  const file = `${folderForTest()}/dump`;
  writeFileSync(file, JSON.stringify(objects.flat()));
  const { code, stdout, stderr } = await offline('-L9', '--svg', '-j', file, '-o-').done;
  expect([code, stdout.match(/class="edge"/g).length]).toEqual([0, 800]);
  expect(stderr).toMatch(/edges are curved/);
});
