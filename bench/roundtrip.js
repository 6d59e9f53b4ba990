// The time of a core roundtrip. Each side runs as many before it is timed.
import { connect } from '@pipewire-ts/client';
import { peer, pinToOneCore, withDaemon } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';

const COUNT = 10_000;
const program = peer('roundtrip-peer');

async function compare(daemon, label) {
  const core = await connect({ remote: daemon.remote });
  const run = async () => {
    const start = performance.now();
    for (let i = 0; i < COUNT; i++) await core.sync();
    return (1000 * (performance.now() - start)) / COUNT;
  };
  const sides = await inTurns(
    11,
    () => run().then(run),
    async () => Number(await daemon.run(program, String(COUNT))),
  );
  printComparison(label, ...sides, 1.1);
  await core.close();
}

printComparisonHead('µs');
await withDaemon((daemon) => compare(daemon, 'roundtrip, on any core'));
pinToOneCore();
await withDaemon((daemon) => compare(daemon, "roundtrip, on the daemon's core"));
