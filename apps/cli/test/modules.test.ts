// One module from an npm package, and ours under stock's name, in each place where modules run.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  firstDifference,
  noise,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

const PWTS = join(import.meta.dirname, '../bin/pwts.js');
const LOOP = `capture.props = { node.name = inlet media.class = Audio/Sink }
  playback.props = { node.name = outlet target.object = speakers }`;

function configWith(modules, more = '') {
  const path = join(folderForTest(), 'my effects.Conf');
  writeFileSync(path, `context.modules = [ ${modules} ] ${more}`);
  return path;
}

/** A project that has installed a package whose module `inlet` makes a sink. */
function projectWithPackage() {
  const folder = folderForTest();
  const root = join(folder, 'node_modules/inlets');
  mkdirSync(root, { recursive: true });
  const manifest = {
    name: 'inlets',
    type: 'module',
    pipewire: { modules: { inlet: './inlet.js' } },
  };
  writeFileSync(join(root, 'package.json'), JSON.stringify(manifest));
  const stream = new URL('../../../packages/stream/dist/index.js', import.meta.url);
  writeFileSync(
    join(root, 'inlet.js'),
    `import { defineModule, openLoopback } from '${stream}';
    export default defineModule({
      name: 'inlet',
      description: 'A sink before another',
      args: { to: { type: 'string', required: true, description: 'The other sink' } },
      async load({ core, args, own }) {
        const capture = { name: 'inlet', props: { 'media.class': 'Audio/Sink' } };
        own(await openLoopback(core, { capture, playback: { name: 'outlet', target: args.to } }));
      },
    });`,
  );
  writeFileSync(
    join(folder, 'in.mjs'),
    "if ((await import('node:worker_threads')).isMainThread) process.chdir(import.meta.dirname);",
  );
  return join(folder, 'in.mjs');
}

describeEachDaemon(
  'a module',
  (rig) => {
    const pwts = (...args) => {
      const child = rig.daemon.spawnNode('--import', projectWithPackage(), PWTS, ...args);
      onTestFinished(() => child.stop());
      return child;
    };

    test.for([
      [
        'cli load-module',
        () => ['cli', '-m', 'load-module', 'libpipewire-module-loopback', `{ ${LOOP} }`],
      ],
      [
        'cli load-module, from a package',
        () => ['cli', '-m', 'load-module', 'inlet', '{ to = speakers }'],
      ],
      ['run', () => ['run', 'libpipewire-module-inlet', 'to=speakers']],
      [
        'run FILE.conf',
        () => [
          'run',
          configWith(`{ name = libpipewire-module-rt } { name = libpipewire-module-protocol-native }
            { name = libpipewire-module-absent flags = [ ifexists ] }
            { name = loopback args = { target.delay.sec = 99 } flags = [ nofail ] }
            { name = absent condition = [ { room = hall } ] }
            { name = libpipewire-module-loopback args = { ${LOOP} ignored.by.stock = true } }`),
        ],
      ],
    ])('plays from pwts %s, until Ctrl-C', async ([, args]) => {
      const { daemon } = rig;
      const child = pwts(...args());
      await daemon.waitForSinkPorts('inlet');
      await daemon.waitForLinks('outlet', 2);
      const samples = noise(2 * 10_001);
      const stop = await stockRecord(daemon);
      await stockPlay(daemon, samples, 'inlet');
      expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
      expect((await child.stop('SIGINT')).code).toBe(0);
      await waitFor('the sink to go', async () => !(await daemon.findNode('inlet')));
    });

    test("runs in our server's context.modules", async () => {
      const { daemon } = rig;
      const sink = `{ factory = adapter args = { factory.name = support.null-audio-sink
        node.name = speakers media.class = Audio/Sink } }`;
      const config = configWith(
        `{ name = inlet args = { to = speakers } }
         { name = libpipewire-module-combine-stream args = { node.name = all } }`,
        `context.objects = [ ${sink} ]`,
      );
      const socket = join(folderForTest(), 'ours');
      const server = pwts('daemon', '--config', config, '--name', socket);
      await waitFor('the server', () => server.stderr.includes('\n'));
      expect(server.stderr).toMatch(/^pwts: Listening/);
      const list = async (...args) =>
        (await daemon.spawn(args[0], '-r', socket, ...args.slice(1)).done).stdout;
      await expect
        .poll(() => list('pw-link', '-l'))
        .toMatch(/output.all_inlet:output_FL\s+\|-> inlet:playback_FL/);
      expect(await list('pw-link', '-l')).toMatch(/outlet:output_FR\s+\|-> speakers:playback_FR/);
      expect(await list('pw-cli', 'ls', 'Module')).toMatch(
        /"inlet"[^]*"libpipewire-module-combine-stream"/,
      );
    });

    test('ends pwts run FILE.conf with an error when it is the last to go', async () => {
      const child = pwts('run', configWith(`{ name = loopback args = { ${LOOP} } }`));
      await waitFor('the module', () => child.stderr.includes('The module loopback is running'));
      await rig.daemon.run('pw-cli', 'destroy', String((await rig.daemon.findNode('inlet')).id));
      expect(await child.done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/The module loopback has ended.\n.*All modules have ended/),
      });
    });

    test("takes the stream.properties of pwts run's file", async () => {
      const more = 'stream.properties = { room = hall }';
      const child = pwts('run', configWith(`{ name = loopback args = { ${LOOP} } }`, more));
      await waitFor('the module', () => child.stderr.includes('The module loopback is running'));
      expect((await rig.daemon.findNode('outlet')).info.props.room).toBe('hall');
    });

    test.for([
      ['{ name = libpipewire-module-absent }', /has the module 'absent'/],
      ['{ name = inlet flags = [ ifexists ] }', /argument to of the module inlet is missing/],
      ['{ name = libpipewire-module-rt }', /has no module to run/],
      ['{ name = ', /my effects.Conf: /],
    ])('makes pwts run fail for %s', async ([modules, message]) => {
      const result = await pwts('run', configWith(modules)).done;
      expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    });

    test('stops our server from starting if its arguments are wrong', async () => {
      const args = [
        '--config',
        configWith('{ name = inlet }'),
        '--name',
        join(folderForTest(), 'ours'),
      ];
      expect(await pwts('daemon', ...args).done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(
          /Cannot load the module "inlet": The argument to .* is missing/,
        ),
      });
    });

    test('is listed and described by pwts inspect', async () => {
      expect((await pwts('inspect').done).stdout).toMatch(/^inlet +inlets \(module\)$/m);
      expect((await pwts('inspect', 'inlet').done).stdout).toBe(
        'module inlet: A sink before another\nargs:\n  to  [string, required]  The other sink\n',
      );
    });
  },
  releases.slice(-1),
);
