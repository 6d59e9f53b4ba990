// The time to build a video format into a reused buffer. C's varargs builder and
// `podTemplate` get all of its values each time, and `encodePodInto` gets a new description.
// Each round is a new process, as V8 does not optimise the encoder the same way in all.
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { here, peer, pinToOneCore, release } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';

let expected;
const measure = (command) => () => {
  const [time, bytes] = execFileSync(...command, { encoding: 'utf8' }).split(' ');
  assert.equal(bytes, (expected ??= bytes));
  return Number(time);
};
const ours = (way) => [process.execPath, [here('pod-ours.js'), way]];
const sides = [ours('described'), ours('template'), release.command(peer('pod-peer'), [])];

pinToOneCore();
const [described, template, varargs] = await inTurns(15, ...sides.map(measure));
printComparisonHead('ns');
printComparison('a video format, with encodePodInto', described, varargs, 1);
printComparison('a video format, with podTemplate', template, varargs, 1);
