// What only looks at the graph, set against the stock tools.
import { releases } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import {
  AWKWARD,
  expectSame,
  forTest,
  furnish,
  printed,
  pwts,
  sideBySide,
  spelt,
} from './graph-fixtures.js';

/** Each tool is a client too, and sees itself. */
const withoutSelf = (blocks, { process: { pid } }) =>
  blocks.filter((block) => !new RegExp(`sec\\.pid("?: | = ")${pid}\\b`).test(block));

describeEachDaemon(
  'the listings',
  (rig) => {
    const newest = rig.release.name.startsWith('1.6');
    const oldest = rig.release.name.startsWith('0.3');
    // For formats that have changed over the releases.
    const testNewest = newest ? test : () => {};
    beforeAll(() => furnish(rig.daemon));

    test("dump prints pw-dump's text", async () => {
      const objects = (text, child) =>
        withoutSelf(text.replaceAll('\\u009b', '\\x9b').split(/(?=^ {2}\{$)/m), child)
          .join('')
          .replace(/^ *\{ "subject".*/gm, (entry) => entry.replaceAll('.000000', ''))
          .replace(/,?\n\]?\n?$/, '');
      const actual = await expectSame(rig.daemon, 'dump', [], objects);
      for (const part of ['EnumRoute', '"denom"', '"active"', '0.007812', '"<c>"'])
        expect(actual).toContain(part);
    });

    test('dump picks by name, and keeps control codes out of its JSON', async () => {
      const text = await pwts(rig.daemon, 'dump', 'a "b"*é').output();
      expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
      expect(JSON.parse(text).map(({ info }) => info.props['node.name'])).toEqual([AWKWARD]);
    });

    testNewest("dump has pw-dump's layouts and colours", async () => {
      const colours = (text) => text.replaceAll('\\x1b', '\x1b');
      for (const flags of [['-R'], ['-i', '5'], ['--color=always']])
        await expectSame(rig.daemon, 'dump', [...flags, '@(speak|x)ers'], colours);
      await expectSame(rig.daemon, 'dump', ['-s', 'Link']);
    });

    test("link prints pw-link's lists", async () => {
      expect(await expectSame(rig.daemon, 'link', [oldest ? '-oilI' : '-oilIv'])).toContain(`|<- `);
      expect(await expectSame(rig.daemon, 'link', ['-l'])).toContain(spelt(AWKWARD));
      if (!newest) return;
      await expectSame(rig.daemon, 'link', ['-oi', '_F[[:upper:]]$', 'FR']);
      await expectSame(rig.daemon, 'link', ['-olt']);
    });

    test("metadata prints pw-metadata's lists", async () => {
      expect(await expectSame(rig.daemon, 'metadata', [])).toContain(spelt(AWKWARD));
      await expectSame(rig.daemon, 'metadata', ['-n', 'settings', '0', 'clock.rate']);
      if (!oldest) await expectSame(rig.daemon, 'metadata', ['-l']);
    });

    testNewest("cli prints pw-cli's lists, infos and params", async () => {
      const same = (line, tidy) => expectSame(rig.daemon, 'cli', line.split(' '), tidy);
      await same('ls', (text, child) => withoutSelf(text.split(/(?=^\tid \d)/m), child).join(''));
      const hasInfo = (block) => /properties:/.test(block);
      await same('info all', (text, child) =>
        withoutSelf(text.split(/(?=^\tid: )/m), child)
          .filter(hasInfo)
          .join(''),
      );
      for (const line of ['a*é PropInfo', 'speakers Props', 'card EnumRoute', 'output_FL Meta'])
        await same(`enum-params ${line}`);
    });

    testNewest("mon prints pw-mon's events", async () => {
      const count = (await rig.daemon.dump()).length;
      const added = async (child) => {
        await printed(forTest(child), {
          [Symbol.match]: (text) => text.split('added:').length > count,
        });
        const { code, stdout } = await child.stop('SIGINT');
        expect(code).toBe(0);
        return withoutSelf(spelt(stdout).split('\n\n'), child).sort().join('\n\n');
      };
      const { actual, expected } = await sideBySide(
        () => added(rig.daemon.spawn('pw-mon', '-p')),
        () => added(pwts(rig.daemon, 'mon', '-p')),
      );
      expect(actual).toBe(expected);
    });
  },
  releases,
);
