// Opens as many streams as the second argument says, prints what that took, and runs until killed.
const [direction, count] = [process.argv[2], Number(process.argv[3])];
const [start, resident] = [performance.now(), process.memoryUsage.rss()];
const [{ connect }, { openCapture, openPlayback }] = await Promise.all([
  import('@pipewire-ts/client'),
  import('@pipewire-ts/stream'),
]);
const imported = performance.now() - start;
const core = await connect();
const options = { rate: 48000, channels: 2, format: 'S16' };
const open = () =>
  direction === 'play'
    ? openPlayback(core, options)
    : openCapture(core, { ...options, monitor: true });
const streams = [];
while (streams.length < count) streams.push(await open());
const running = performance.now() - start;

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Gives the start of the cycle that took the first written frames. */
async function play(out) {
  const samples = new Int16Array(2 * 48000);
  const written = out.write(samples);
  let time;
  while ((time = out.getTime()).queued === 48000) await sleep(2);
  void written.then(async () => {
    for (;;) await out.write(samples);
  });
  return time.timestamp;
}

/** Gives the time at which the first chunk came. */
function record(capture) {
  return new Promise((resolve, reject) => {
    (async () => {
      for await (const chunk of capture) if (chunk) resolve(performance.now());
    })().catch(reject);
  });
}

const [arrival] = await Promise.all(streams.map(direction === 'play' ? play : record));
await sleep(300);
const megabytes = (process.memoryUsage.rss() - resident) / 2 ** 20;
console.log(JSON.stringify({ imported, running, firstSample: arrival - start, megabytes }));
