// The time of a whole `pwts dump` and of pw-dump, on a large graph.
import { execFileSync } from 'node:child_process';
import { connect } from '@pipewire-ts/client';
import { growGraph } from './grow-graph.js';
import { here, release, withDaemon } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';

const OBJECTS = 2500;

await withDaemon(async (daemon) => {
  const core = await connect({ remote: daemon.remote });
  await growGraph(daemon, core, OBJECTS);
  const milliseconds = (program, args) => () => {
    const start = performance.now();
    const text = execFileSync(program, args, { env: daemon.env, maxBuffer: Infinity });
    const elapsed = performance.now() - start;
    if (JSON.parse(text).length < 0.99 * OBJECTS) throw new Error(`${program} left objects out.`);
    return elapsed;
  };
  const ours = milliseconds(process.execPath, [here('../apps/cli/bin/pwts.js'), 'dump']);
  printComparisonHead('ms');
  printComparison(
    'dump of 2,500 objects',
    ...(await inTurns(11, ours, milliseconds(...release.command('pw-dump', [])))),
    1,
  );
  await core.close();
});
