// The CPU time of a whole process for each frame that its plugin takes, beside a C consumer's.
import { connect } from '@pipewire-ts/client';
import { pinToOneCore, withDaemon } from './lab.js';
import { printComparison, printComparisonHead } from './report.js';
import { early, EARLY_SECONDS, measureConsumers, SIZES } from './video-lab.js';

pinToOneCore();

await withDaemon(async (daemon) => {
  const core = await connect({ remote: daemon.remote });
  const results = await measureConsumers(daemon, core, 'plugin-video-ours.js', { realtime: true });
  await core.close();

  printComparisonHead('µs of CPU for each frame');
  for (const [index, [ours, inC, inRealtimeC]] of results.entries()) {
    const label = `video plugin, ${SIZES[index]}`;
    printComparison(label, ours, inC, 1.5);
    printComparison(`${label}, beside C on a realtime thread`, ours, inRealtimeC);
    printComparison(`${label}, its first ${EARLY_SECONDS} s`, early(ours), early(inC));
  }
});
