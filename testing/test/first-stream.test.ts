import { chmodSync } from 'node:fs';
import { connect, openGraph } from '@pipewire-ts/client';
import { defineModule, exportNode, loadModule, openLoopback } from '@pipewire-ts/stream';
import { Child, releases, unprivileged } from '@pipewire-ts/testing';
import { daemonForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

const release = releases.at(-1);

/** Plays and records, and then prints the scripts that V8 has parsed and Node's loaded modules. */
const PROGRAM = `
  const before = process.moduleLoadList.length;
  const { connect } = await import('@pipewire-ts/client');
  const { openCapture, openPlayback } = await import('@pipewire-ts/stream');
  const core = await connect();
  const options = { rate: 48000, channels: 2, format: 'S16' };
  await (await openPlayback(core, options)).write(new Int16Array(960));
  for await (const _ of await openCapture(core, { ...options, monitor: true })) break;
  const builtins = process.moduleLoadList.slice(before).map((entry) => entry.split(' ').at(-1));

  const scripts = [];
  const session = new (process.getBuiltinModule('inspector').Session)();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { url, length } }) => {
    const [, file] = /\\/((?:packages|node_modules)\\/.*)/.exec(url) ?? [];
    if (file) scripts.push({ file: file.replace(/chunk-\\w+/, 'chunk'), length });
  });
  session.post('Debugger.enable');
  console.log(JSON.stringify({ builtins, scripts }));
  await core.close();`;

test.skipIf(!release.prepared)(
  'a first playback and capture load only the start files',
  async () => {
    const daemon = await daemonForTest(release);
    chmodSync(daemon.remote, 0o777);
    // As on a desktop, this user has to ask D-Bus for realtime priority.
    const command = unprivileged(process.execPath, ['--input-type=module', '-e', PROGRAM]);
    const child = new Child(...command, daemon.env);
    onTestFinished(() => child.stop());
    const { builtins, scripts } = JSON.parse(await child.output());

    const advice = "add the name that a sibling needs to the package's src/start.ts";
    expect(scripts.map(({ file }) => file).sort(), advice).toEqual(
      [
        'client/dist/index.js',
        'client/dist/start.js',
        'dbus/dist/internal.js',
        'engine/dist/start.js',
        'native-core/dist/internal.js',
        'protocol/dist/index.js',
        'spa-node/dist/start.js',
        'spa-pod/dist/start.js',
        'stream/dist/chunk.js',
        'stream/dist/index.js',
      ].map((file) => `packages/${file}`),
    );
    expect(scripts.reduce((sum, { length }) => sum + length, 0)).toBeLessThan(480_000);
    expect(
      builtins.filter((name) => /stream|worker|lexer|perf_hooks|comparisons/.test(name)),
    ).toEqual([]);
  },
);

test('a function that loads on first use has its name and length', () => {
  expect(
    [openGraph, openLoopback, exportNode, loadModule].map(
      ({ name, length }) => `${name}/${length}`,
    ),
  ).toEqual(['openGraph/1', 'openLoopback/1', 'exportNode/2', 'loadModule/2']);
});

test.skipIf(!release.prepared)("the first module gets the caller's own objects", async () => {
  const core = await connect({ remote: (await daemonForTest(release)).remote });
  onTestFinished(() => core.close());
  const greeter = defineModule({
    name: 'greeter',
    args: { log: { type: 'custom' } },
    load: ({ args }) => void args.log.push('hello'),
  });
  const log = [];
  await loadModule(core, greeter, { log });
  expect(log).toEqual(['hello']);
});
