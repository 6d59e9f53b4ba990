// What each Node side of the latency benchmark does. Times are microseconds of CLOCK_MONOTONIC.
import { setTimeout as sleep } from 'node:timers/promises';

export const RATE = 48000;
/** Half a second, as of a voice's answer. */
export const ANSWER_FRAMES = RATE / 2;
const FRAME_STEP = 128;

const microseconds = () => Number(process.hrtime.bigint() / 1000n);
let lines = [];

/** Notes how long ago the probe stamped a chunk's frames. `stampAt` reads one frame's stamp. */
export function noteAges(frames, stampAt) {
  const now = microseconds();
  for (let frame = 0; frame < frames; frame += FRAME_STEP) {
    const stamp = stampAt(frame);
    if (stamp !== 0) lines.push(`age ${(now - stamp) % 2 ** 30}`);
  }
}

export const noteAgesOfS16 = (samples) =>
  noteAges(samples.length / 2, (frame) => (samples[2 * frame] << 15) | samples[2 * frame + 1]);

/** Prints the notes of `seconds` after a warm-up, and exits. A `player` is started and cut off in turns. */
export async function runTrials(seconds, player) {
  await sleep(1000);
  lines = [];
  const end = performance.now() + 1000 * seconds;
  if (!player) await sleep(1000 * seconds);
  while (player && performance.now() < end) {
    for (const call of ['write', 'flush']) {
      // The calls fall anywhere in a cycle.
      await sleep(70 + 43 * Math.random());
      lines.push(`${call} ${microseconds()}`);
      await player[call]();
    }
  }
  process.stdout.write(lines.join('\n'), () => process.exit());
}
