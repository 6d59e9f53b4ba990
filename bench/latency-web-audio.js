// node-web-audio-api's side of the latency benchmark. It records in its shortest chunks.
import { setTimeout as sleep } from 'node:timers/promises';
import { ANSWER_FRAMES, noteAges, RATE, runTrials } from './latency-trials.js';
import { play, record } from './web-audio-context.js';

const LINK_MS = 500;
const [direction, seconds] = process.argv.slice(3);

if (direction === 'play') {
  const answer = new Float32Array(ANSWER_FRAMES).fill(0.25);
  let source;
  await sleep(LINK_MS);
  await runTrials(seconds, {
    write: () => (source = play(answer, RATE)),
    flush: () => source.stop(),
  });
} else {
  await record(256, (high, low) =>
    noteAges(high.length, (frame) => ((high[frame] * 32768) << 15) | (low[frame] * 32768)),
  );
  await sleep(LINK_MS);
  await runTrials(seconds);
}
