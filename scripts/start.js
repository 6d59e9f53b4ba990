// Plays a tone, records it back from the default sink's monitor, and prints what it measured.
import { connect } from '@pipewire-ts/client';
import { startServer } from '@pipewire-ts/server';
import { openCapture } from '@pipewire-ts/stream';
import { channelOf, Child, fitSine, measureFrequency, trimSilence } from '@pipewire-ts/testing';

const RATE = 48000;
const TONE = `${import.meta.dirname}/../apps/examples/dist/play-tone.js`;

async function measure(core, env) {
  const capture = await openCapture(core, {
    rate: RATE,
    channels: 2,
    format: 'F32',
    monitor: true,
  });
  const playing = new Child(process.execPath, [TONE], env).output().finally(() => capture.close());
  const chunks = [];
  const record = async () => {
    for await (const { samples } of capture) chunks.push([...channelOf(samples, 0, 2)]);
  };
  await Promise.all([playing, record()]);
  const heard = trimSilence(Float32Array.from(chunks.flat()), 1);
  // The tone's abrupt ends ring in the resampler.
  const steady = heard.subarray(200, -200);
  if (steady.length === 0) throw new Error('The recording is silent. Is the default sink muted?');
  const { amplitude, sinad } = fitSine(steady, 440, RATE);
  console.log('Played 2 s of 440 Hz as 44.1 kHz S16 stereo, and recorded it at 48 kHz:');
  console.log(`  length     ${(heard.length / RATE).toFixed(3)} s`);
  console.log(`  frequency  ${measureFrequency(steady, RATE).toFixed(2)} Hz`);
  console.log(`  level      ${(20 * Math.log10(amplitude)).toFixed(1)} dBFS`);
  console.log(`  SINAD      ${sinad.toFixed(1)} dB`);
}

let core, server;
try {
  core = await connect().catch(async (error) => {
    if (error.code !== 'ERR_NO_DAEMON') throw error;
    server = await startServer();
    return connect({ remote: server.remote });
  });
  console.log(
    server
      ? 'No PipeWire is running. Using the embedded server, which has no speakers.'
      : `Using the running PipeWire ${core.info.version}.`,
  );
  await measure(core, server && { ...process.env, PIPEWIRE_REMOTE: server.remote });
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await core?.close();
  await server?.close();
}
