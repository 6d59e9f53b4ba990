import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { channelOf, Child, releases, stockRecord, waitFor } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';

const PWTS = join(import.meta.dirname, '../bin/pwts.js');
// It has no package.json and no node_modules.
const root = mkdtempSync(join(tmpdir(), 'pwts-run-'));
afterAll(() => rmSync(root, { recursive: true }));

/** Writes files into a new folder. The result gives their paths. */
function project(files) {
  const folder = mkdtempSync(join(root, 'my plugin '));
  mkdirSync(join(folder, 'lib'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return (name) => join(folder, name);
}

/** As editors save: into another file, which is then renamed. That is exactly one change. */
function save(path, text) {
  writeFileSync(`${path}.tmp`, text);
  renameSync(`${path}.tmp`, path);
}

const level = (value) => `export const level: number = ${value};`;
const LEVEL = {
  'lib/level.ts': level(0.5),
  'level.ts': `import { defineNode, type NodeHost } from '@pipewire-ts/spa-node';
    import { level } from './lib/level.js';
    enum Sign { Minus = -1, Plus = 1 }
    export default defineNode({
      name: 'level',
      outputs: { out: 'audio' },
      props: { gain: { default: 1, min: 0, max: 2, description: 'A factor' } },
      create: ({ args }: NodeHost) => ({
        process({ outputs, props }) {
          if (level > 1) throw new RangeError('Too loud.');
          outputs.out.fill((args.flip === true ? Sign.Minus : Sign.Plus) * level * props.gain);
        },
      }),
    });`,
};

function helpersFor(rig) {
  const said = (child, text, times = 1) =>
    waitFor(`pwts to say ${text}`, () => {
      if (child.process.exitCode !== null) throw new Error(child.stderr);
      return child.stderr.split(text).length > times;
    });
  const run = async (...args) => {
    const child = rig.daemon.spawnNode(PWTS, 'run', ...args);
    onTestFinished(() => child.stop());
    await said(child, 'is running');
    return child;
  };
  return { said, run };
}

describeEachDaemon(
  'pwts run',
  (rig) => {
    const { said, run } = helpersFor(rig);

    test('runs TypeScript, and swaps in edits with the link kept', async () => {
      const { daemon } = rig;
      const path = project(LEVEL);
      const child = await run('--watch', path('level.ts'), 'gain=.5', 'flip=true', 'node.name=dc');
      await daemon.run('pw-link', 'dc:out', 'speakers:playback_FL');
      const links = () => daemon.run('pw-link', '-Il');
      const heard = async () => {
        const samples = channelOf(await (await stockRecord(daemon))(), 0, 2);
        return [...new Set(samples.slice(-2048))];
      };
      const before = await links();
      expect(await heard()).toEqual([-8192]);

      save(path('lib/level.ts'), level(0.25));
      await said(child, 'Reloaded');
      expect(await heard()).toEqual([-4096]);

      save(path('lib/level.ts'), level('= 1'));
      await said(child, 'The old code runs on');
      expect(child.stderr).toMatch(/lib\/level\.ts: Unexpected token \(1:/);
      expect(await heard()).toEqual([-4096]);

      writeFileSync(path('lib/level.ts'), level(2));
      await said(child, 'level.ts:10:');
      expect(child.stderr).toContain('Too loud.');
      expect(await links()).toBe(before);

      expect((await child.stop('SIGINT')).code).toBe(0);
      expect(await daemon.findNode('dc')).toBeUndefined();
    });
  },
  releases,
);

describeEachDaemon(
  'pwts run',
  (rig) => {
    const { said, run } = helpersFor(rig);

    test('runs a factory, and fails when the node is destroyed', async () => {
      const child = await run('testsrc.audio', 'wave=square', 'amplitude=0.25', 'channels=1');
      const stop = await stockRecord(rig.daemon, {
        target: 'testsrc.audio',
        monitor: false,
        channels: 1,
      });
      expect(new Set((await stop()).slice(-2048))).toEqual(new Set([8192, -8192]));
      await rig.daemon.run('pw-cli', 'destroy', 'testsrc.audio');
      expect(await child.done).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('destroyed'),
      });
    });

    test('runs a monitor, its device and its node, and restarts them on an edit', async () => {
      const path = project({
        ...LEVEL,
        'lib/name.ts': "export default 'first';",
        'card.ts': `import { defineDevice } from '@pipewire-ts/spa-node';
          export default defineDevice({ name: 'card', create(host) {
            host.addNode(new URL('./level.ts', import.meta.url), { props: { 'node.name': host.args.name } });
            return {};
          } });`,
        'bus.js': `import { defineMonitor } from '@pipewire-ts/spa-node';
          import name from './lib/name';
          export default defineMonitor({ name: 'bus', create(host) {
            if (!name) throw new Error('No name.');
            host.addDevice(new URL('./card.ts', import.meta.url), { args: { name } });
            setInterval(() => {}, 1000);
            return { destroy: () => console.log('ended', name) };
          } });`,
      });
      const child = await run('-w', path('bus.js'));
      const ports = async () => (await rig.daemon.run('pw-link', '-o')).match(/\w+(?=:out)/g);
      expect(await ports()).toEqual(['first']);
      save(path('lib/name.ts'), "export default 'second';");
      await said(child, 'Reloaded');
      expect(await ports()).toEqual(['second']);
      save(path('lib/name.ts'), "export default '';");
      await said(child, 'The old code runs on');
      expect(child.stderr).toMatch(/No name\.\n.*bus\.js.*:4:/);
      expect(await ports()).toEqual(['second']);
      expect(await child.stop('SIGTERM')).toMatchObject({
        code: 0,
        stdout: 'ended first\nended second\nended second\n',
      });
    });

    const path = project({
      ...LEVEL,
      'empty.js': 'export default 7;',
      'throws.ts': `import { defineNode } from '@pipewire-ts/spa-node';
        export default defineNode({ name: 'x', create() { throw new Error('No \\x1b[31mluck.'); } });`,
    });
    test.each([
      [['level.ts', 'gain=3'], /gain must be a number from 0 to 2, but is 3/],
      [['level.ts', 'gain'], /Expected key=value, got 'gain'/],
      [['absent.ts'], /There is no file .*absent\.ts/],
      [['empty.js'], /must come from defineNode, defineDevice, defineMonitor or defineModule/],
      [['throws.ts'], /No \\x1b\[31mluck\.\n.*throws\.ts:2:/],
    ])('refuses %j', async ([file, ...words], message) => {
      const { code, stderr } = await rig.daemon.spawnNode(PWTS, 'run', path(file), ...words).done;
      expect(stderr).toMatch(message);
      expect(code).toBe(1);
    });
  },
  releases.slice(-1),
);

describe('pwts inspect', () => {
  const inspect = (...args) => new Child(process.execPath, [PWTS, 'inspect', ...args]);

  test('prints the ports, props and params of a file', async () => {
    const output = await inspect(project(LEVEL)('level.ts')).output();
    expect(output).toContain('node level\nports:\n  output out: audio\n');
    expect(output).toContain('gain = 1  [0..2]  A factor');
    expect(output).toMatch(/params:.*PropInfo.*"gain"/s);
  });

  test('prints the formats that args leave a factory', async () => {
    const output = await inspect(
      'testsrc.video',
      'format=NV12',
      'width=322',
      'height=200',
    ).output();
    expect(output).toMatch(/output out: video.*NV12.*322x200/s);
    expect(output).not.toContain('BGRx');
  });

  test('lists the factories, also for a name that is unknown', async () => {
    expect(await inspect().output()).toMatch(/^testsrc\.audio +@pipewire-ts\/plugins-testsrc$/m);
    const { code, stderr } = await inspect('testsrc.vidoe').done;
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/vidoe.*There are: .*testsrc\.video/),
    ]);
  });
});
