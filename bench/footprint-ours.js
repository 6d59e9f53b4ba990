// Opens as many playing streams as the argument says, prints what that took, and plays until killed.
const [start, resident] = [performance.now(), process.memoryUsage.rss()];
const [{ connect }, { openPlayback }] = await Promise.all([
  import('@pipewire-ts/client'),
  import('@pipewire-ts/stream'),
]);
const core = await connect();
const samples = new Int16Array(2 * 48000);
const options = { rate: 48000, channels: 2, format: 'S16' };
const streams = [];
while (streams.length < Number(process.argv[2])) streams.push(await openPlayback(core, options));
// A stream opens once it runs, so its next cycle takes the first sample.
const milliseconds = performance.now() - start;
for (const out of streams) {
  void (async () => {
    for (;;) await out.write(samples);
  })();
}
setTimeout(
  () =>
    console.log(
      JSON.stringify({ milliseconds, megabytes: (process.memoryUsage.rss() - resident) / 2 ** 20 }),
    ),
  500,
);
