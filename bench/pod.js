// The time to build a video format into a reused buffer. Both sides describe it anew each time.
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
const sides = [[process.execPath, [here('pod-ours.js')]], release.command(peer('pod-peer'), [])];

pinToOneCore();
printComparisonHead('ns');
printComparison('building a video format', ...(await inTurns(15, ...sides.map(measure))), 2);
