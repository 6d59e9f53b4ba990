// One job of the files benchmark, in a fresh process: files-ours.js decode|encode|play FILE [CONTAINER]
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { connect } from '@pipewire-ts/client';
import { playFile, readAudio, writeAudio } from '@pipewire-ts/files';

const [job, file, container] = process.argv.slice(2);
const stalls = monitorEventLoopDelay({ resolution: 1 });
stalls.enable();

/** The highest resident memory in each hour of the audio. */
const megabytes = [];
function noteMemory(seconds) {
  const hour = Math.floor(seconds / 3600);
  megabytes[hour] = Math.max(megabytes[hour] ?? 0, process.memoryUsage.rss() / 2 ** 20);
}

const start = performance.now();
const audio = await readAudio(file);
const timer = setInterval(() => noteMemory(audio.position), 20);
if (job === 'decode') while (await audio.read());
else if (job === 'encode') await writeAudio('/dev/null', audio, { container });
else {
  const core = await connect();
  // The player drives the graph, so that hours pass in seconds.
  const player = playFile(core, audio, { driver: 'demand', props: { 'priority.driver': '30000' } });
  await player.ready;
  while (!player.ended) await player.stream.trigger().catch(() => {});
  await player;
  await core.close();
}
clearInterval(timer);
const milliseconds = performance.now() - start;
console.log(
  JSON.stringify({ milliseconds, stall: stalls.max / 1e6, megabytes, seconds: audio.position }),
);
