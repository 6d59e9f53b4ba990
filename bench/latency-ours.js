// Our side of the latency benchmark. Only a fourth argument sets an option, `latency`.
import { connect } from '@pipewire-ts/client';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import { ANSWER_FRAMES, noteAgesOfS16, RATE, runTrials } from './latency-trials.js';

const [direction, target, seconds, latency] = process.argv.slice(2);
const options = { rate: RATE, channels: 2, format: 'S16', target };
if (latency) options.latency = Number(latency);
const core = await connect();

if (direction === 'play') {
  const out = await openPlayback(core, options);
  const answer = new Int16Array(2 * ANSWER_FRAMES).fill(8192);
  await runTrials(seconds, { write: () => out.write(answer), flush: () => out.flush() });
} else {
  const mic = await openCapture(core, options);
  void runTrials(seconds);
  for await (const chunk of mic) noteAgesOfS16(chunk.samples);
}
