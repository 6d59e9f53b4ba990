import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { releases, waitFor } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import {
  AWKWARD,
  expectFailure,
  forTest,
  pwts,
  PWTS,
  spelt,
  stockLinks,
} from './graph-fixtures.js';

const sink = (name) =>
  `adapter { factory.name = support.null-audio-sink node.name = ${JSON.stringify(name).replace('\x9b', '\\u009b')} media.class = Audio/Sink audio.position = [ FL FR ] }`;

/** pwts in a pseudo-terminal, which util-linux's `script` provides. */
function terminal(daemon, args, env = {}) {
  const line = `stty cols 400 rows 50; exec "$NODE" "$PWTS" ${args}`;
  const child = spawn('script', ['-qefc', line, '/dev/null'], {
    env: { ...daemon.env, TERM: 'xterm', NODE: process.execPath, PWTS, ...env },
  });
  onTestFinished(() => void child.kill());
  let seen = 0;
  const screen = {
    bytes: '',
    ended: once(child, 'close').then(([code]) => code),
    /** Types, and gives what appears from then until the pattern. */
    async type(keys, pattern = /\n.*>> $/) {
      child.stdin.write(keys);
      const fresh = () => stripVTControlCharacters(screen.bytes.slice(seen)).replaceAll('\r', '');
      await waitFor(`${pattern} after ${keys}`, () => pattern.test(fresh()));
      const text = fresh();
      seen = screen.bytes.length;
      return text;
    },
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (screen.bytes += text));
  return screen;
}

describeEachDaemon(
  'pwts cli',
  (rig) => {
    const cli = (...words) => forTest(pwts(rig.daemon, 'cli', ...words));
    const prompt = async () => {
      const screen = terminal(rig.daemon, 'cli');
      await screen.type('', /pipewire-0>> $/);
      return screen;
    };

    test('completes, remembers, makes and destroys in a terminal', async () => {
      const { daemon } = rig;
      const screen = await prompt();
      await screen.type('create-n\t', /create-node $/);
      expect(await screen.type(`${sink('tap')}\r`)).toMatch(/^1 = @proxy:\d+$/m);
      await daemon.waitForSinkPorts('tap');
      await screen.type('create-link ta\t', /create-link tap $/);
      await screen.type('* speakers *\r');
      expect(await stockLinks(daemon)).toHaveLength(2);
      await screen.type('e spe\t', /speakers $/);
      await screen.type('EnumF\t', /EnumFormat $/);
      expect(await screen.type('\r')).toContain('Spa:Enum:AudioFormat:F32P');
      expect(await screen.type('nonsense\r')).toContain('There is no command "nonsense"');
      await screen.type('\x1b[A', /nonsense$/);
      await screen.type('\x15', />> $/);
      await screen.type('destroy tap\r');
      expect(await daemon.findNode('tap')).toBeUndefined();
      expect(await screen.type('lv\r')).not.toContain('@proxy');

      await screen.type(`cn ${sink(AWKWARD).replace('é', '\\u00e9')}\r`);
      await screen.type('send-command "a\t', /é" $/);
      await screen.type('Sus\t', /Suspend $/);
      expect(await screen.type('\r')).not.toContain('pwts:');
      expect(await screen.type('ls Node\r')).toContain(spelt(AWKWARD));
      expect(screen.bytes).not.toContain('\x1b[31m');
      await screen.type('\x03', /\n/);
      expect(await screen.ended).toBe(0);
      expect(await daemon.findNode(AWKWARD)).toBeUndefined();
    });

    test('runs plugins on several remotes, and outlives one of them', async () => {
      const [first, second] = [rig.daemon, await daemonForTest(rig.release)];
      const device = join(first.folder, 'device.ts');
      writeFileSync(
        device,
        `import { defineDevice } from '@pipewire-ts/spa-node';
        export default defineDevice({ name: 'box', create: () => ({}) });`,
      );
      const screen = await prompt();
      expect(await screen.type(`connect ${second.remote}\r`)).toContain('1 = @remote');
      expect(await screen.type('lm testsrc.audio { node.name = tone }\r')).toContain('2 = @module');
      const tones = async () => [
        !!(await first.findNode('tone')),
        !!(await second.findNode('tone')),
      ];
      expect(await tones()).toEqual([false, true]);
      await screen.type('export-node 2 0\r');
      expect(await tones()).toEqual([true, true]);
      await screen.type('unload-module 2\r');
      expect(await tones()).toEqual([false, false]);

      await screen.type('switch-remote 0\r');
      expect(await screen.type(`lm ${device} { device.name = crate }\r`)).toContain('3 = @module');
      expect(await first.run('pw-cli', 'ls', 'Device')).toContain('"crate"');
      await second.pipewire.stop();
      await screen.type('', /Remote 1: The connection to PipeWire ended/);
      expect((await screen.type('lr\r')).match(/\d = @remote/g)).toEqual(['0 = @remote']);
      await screen.type('\x04', /\n/);
      expect(await screen.ended).toBe(0);
    });

    test('colours in a terminal, unless NO_COLOR is set', async () => {
      for (const [env, coloured] of [
        [{}, true],
        [{ NO_COLOR: '1' }, false],
      ]) {
        const screen = terminal(rig.daemon, 'dump speakers', env);
        await screen.ended;
        expect([screen.bytes.includes('speakers'), screen.bytes.includes('\x1b')]).toEqual([
          true,
          coloured,
        ]);
      }
    });

    test('sets a param as pw-cli does', async () => {
      const { daemon } = rig;
      const words = [
        'set-param',
        'speakers',
        'Props',
        '{ volume = 0.5 mute = true channelVolumes = [ 1 0.25 ] params = [ resample.quality 7 ] }',
      ];
      const ours = await cli(...words).output();
      const { info } = await daemon.findNode('speakers');
      expect(info.params.Props[0]).toMatchObject({
        volume: 0.5,
        mute: true,
        channelVolumes: [1, 0.25],
      });
      expect(ours).toBe(await daemon.run('pw-cli', ...words));
    });

    test("sets and shows a client's permissions", async () => {
      const core = await connectForTest(rig.daemon, { props: { 'application.name': 'guest' } });
      const { id } = await rig.daemon.findNode('speakers');
      await cli('permissions', 'guest', 'speakers', '0').output();
      await cli('permissions', 'guest', '-1', 'rx').output();
      await core.sync();
      expect(core.registry.globals.has(id)).toBe(false);
      const shown = await cli('get-permissions', 'guest').output();
      expect(shown).toContain('default: r-x--');
      expect(shown).toBe(await rig.daemon.run('pw-cli', 'get-permissions', 'guest'));
    });

    test('reads a script from stdin, and fails if a line does', async () => {
      const child = spawn(process.execPath, [PWTS, 'cli'], { env: rig.daemon.env });
      child.stdin.end('# a comment\ninfo nothing\nc speakers Suspend\nls speakers # another\n');
      const [stdout, stderr] = [child.stdout, child.stderr].map(async (stream) =>
        (await stream.toArray()).join(''),
      );
      expect(await once(child, 'close')).toEqual([1, null]);
      expect(await stdout).toBe(await rig.daemon.run('pw-cli', 'ls', 'speakers'));
      expect(await stderr).toBe('pwts: There is no object "nothing". See list-objects.\n');
    });

    test.for([
      ['set-param speakers', /Usage: set-param <object> <param> <json>/],
      ['set-param speakers Props { volum = 1 }', /no property 'volum'/],
      ['enum-params 0 Props', /Expected a Node or Port or Device, but "0" is a Core/],
      ['create-node nothing', /nothing/],
      ['load-module libpipewire-module-nothing', /has the module 'nothing'. There are: .*loopback/],
      ['load-module loopback { target.delay.sec = 11 }', /target.delay.sec .* up to 10/],
    ])('refuses %s', ([line, message]) => expectFailure(cli(...line.split(' ')), message));
  },
  releases.slice(-1),
);
