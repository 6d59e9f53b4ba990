// A convolver's `delay = 1.0` differs from `delay = 1`, so the spelling must reach the module. A
// node's name shows that best, as the Props have it.
import { writeFileSync } from 'node:fs';
import { loadModule } from '@pipewire-ts/stream';
import { releases } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { PWTS } from './graph-fixtures.js';

const argsOf = (name) => `{ node.name = ${name} capture.props = { media.class = Audio/Sink }
  filter.graph = { nodes = [ { type = builtin name = 1.0 label = linear } ] } }`;
const configOf = (name) =>
  `context.modules = [ { name = libpipewire-module-filter-chain args = ${argsOf(name)} } ]`;

test("a graph's 1.0 stays 1.0 in our server, in pwts run and in loadModule", async () => {
  const daemon = await daemonForTest(releases.at(-1).withOwnServer(), {
    config: configOf('server'),
  });
  const file = `${folderForTest()}/run.conf`;
  writeFileSync(file, configOf('run'));
  const run = daemon.spawnNode(PWTS, 'run', file);
  onTestFinished(() => run.stop());
  await loadModule(await connectForTest(daemon), 'filter-chain', argsOf('text'));
  for (const name of ['input.server', 'input.run', 'input.text']) {
    await daemon.waitForSinkPorts(name);
    expect(await daemon.run('pw-cli', 'enum-params', name, 'Props'), name).toContain('"1.0:Mult"');
  }
});
