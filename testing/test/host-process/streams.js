// Opens a stream of each kind that runs on the data thread, and keeps media flowing through them.
import * as streams from '@pipewire-ts/stream';

const AUDIO = { rate: 48000, channels: 2, format: 'S16', latency: 256 / 48000 };
const VIDEO = { format: 'BGRx', width: 64, height: 48, framerate: 60 };

/** Gives how much has arrived at each receiving end so far. */
export async function openEachKind(core) {
  const arrived = { capture: 0, sink: 0, meter: 0, midi: 0, video: 0 };
  const untilClosed = (work) =>
    work().catch((error) => {
      if (error.code !== 'ERR_CLOSED') throw error;
    });
  const repeat = (step) =>
    untilClosed(async () => {
      for (;;) await step();
    });
  const count = (name, stream) =>
    untilClosed(async () => {
      for await (const item of stream) {
        item.release?.();
        arrived[name]++;
      }
    });
  const play = async (options) => {
    const out = await streams.openPlayback(core, { ...AUDIO, ...options });
    repeat(() => out.write(new Int16Array(4800).fill(99)));
  };

  await play({ target: 'speakers' });
  await play({ target: 'speakers', rate: 44100, channels: 1, volume: 0.5 });
  const converted = { ...AUDIO, rate: 16000, channels: 1, dither: 'shaped', target: 'speakers' };
  count('capture', await streams.openCapture(core, converted));
  // Its two players have to be summed.
  count('sink', await streams.openVirtualSink(core, { ...AUDIO, name: 'sink', driver: 'timer' }));
  await play({ target: 'sink' });
  await streams.openLoopback(core, {
    capture: { target: 'speakers' },
    playback: { target: 'sink' },
  });
  await streams.openTimerDriver(core);
  count('meter', await streams.openMeter(core, 'speakers'));

  const input = await streams.openMidiInput(core);
  const output = await streams.openMidiOutput(core, { target: input.id });
  count('midi', input);
  for (let i = 0; i < 2000; i++) await output.send([0x90, 60, 100], output.currentTime + i / 50);

  const camera = await streams.openVideoOutput(core, { ...VIDEO, driver: 'timer' });
  count('video', await streams.openVideoCapture(core, { target: camera.id }));
  repeat(async () => camera.queue(await camera.dequeue()));
  return arrived;
}
