// Runs the tests after unpacking the stock daemons, and in CI all other checks too.
import { fork, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { roots } from '@pipewire-ts/testing';
import { startVitest } from 'vitest/node';

const inCi = Boolean(process.env.CI);
const run = (...args) => spawnSync('npm', ['run', ...args], { stdio: 'inherit' }).status === 0;

// The suites after the host's leave a core free, on which the sanitizers' addon compiles meanwhile.
let compiling;
const compileWhenFree = {
  onTestModuleStart({ project }) {
    if (!inCi || project.name === 'host') return;
    const command = [process.execPath, `${import.meta.dirname}/sanitize.js`, '--compile'];
    compiling ??= once(spawn('chrt', ['--idle', '0', ...command], { stdio: 'ignore' }), 'exit');
  },
};

const unpacking = roots
  .filter(({ prepared }) => !prepared)
  .map(({ name }) => fork(`${import.meta.dirname}/unpack.js`, [name]))
  .map((child) => once(child, 'exit'));

const checked = !inCi || ['lint', 'typecheck', 'api:check'].every((script) => run(script));
await Promise.all(unpacking);
if (!checked) process.exit(1);

const vitest = await startVitest('test', process.argv.slice(2), {
  watch: false,
  reporters: ['default', compileWhenFree],
});
const tests = vitest.state.getTestModules().flatMap((module) => [...module.children.allTests()]);
const [passed, failed, skipped] = ['passed', 'failed', 'skipped'].map((state) =>
  tests.filter((test) => test.result().state === state),
);
for (const suite of new Set(skipped.map(({ parent, fullName }) => parent.name ?? fullName))) {
  console.error(`Not run: ${suite}`);
}
console.log(`${passed.length} passed, ${failed.length} failed, ${skipped.length} skipped`);
if (inCi && skipped.length > 0) process.exitCode = 1;
await compiling;
if (inCi && !run('sanitize', '--', 'native-core/', 'protocol/')) process.exitCode = 1;
