// The CPU time of a whole process for each frame that it takes, which must not grow with the frame.
import { connect } from '@pipewire-ts/client';
import { openVideoOutput } from '@pipewire-ts/stream';
import { cpuPerSecond, here, peer, pinToOneCore, withDaemon } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';

const FRAMERATE = 60;
const program = peer('video-peer');
pinToOneCore();

await withDaemon(async (daemon) => {
  printComparisonHead('µs of CPU for each frame');
  for (const [width, height] of [
    [640, 480],
    [3840, 2160],
  ]) {
    const core = await connect({ remote: daemon.remote });
    const out = await openVideoOutput(core, {
      name: 'source',
      format: 'BGRx',
      width,
      height,
      framerate: FRAMERATE,
      driver: 'timer',
    });
    const send = async () => {
      for (;;) out.queue(await out.dequeue());
    };
    send().catch((error) => core.closed || console.error(error));
    const measure = (start) => async () => {
      const child = start();
      await daemon.waitForLinks('stream', 1);
      const used = await cpuPerSecond(child, 2, 4);
      await child.stop();
      return used / FRAMERATE;
    };
    const ours = (mode) => measure(() => daemon.spawnNode(here('video-ours.js'), mode));
    const [stream, plugin, inC] = await inTurns(
      3,
      ours('stream'),
      ours('plugin'),
      measure(() => daemon.spawn(program)),
    );
    printComparison(`video capture, ${width}x${height}`, stream, inC, 1.5);
    printComparison(`video plugin, ${width}x${height}`, plugin, inC, 1.5);
    await core.close();
  }
});
