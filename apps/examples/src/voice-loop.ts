// Reads a sound file aloud, and falls silent as soon as you talk: voice-loop FILE
// When you have finished, it repeats what you said. Its own voice never interrupts it.
import { connect } from '@pipewire-ts/client';
import { playFile } from '@pipewire-ts/files';
import { openCapture, openPlayback } from '@pipewire-ts/stream';

const format = { rate: 16000, channels: 1, format: 'F32' } as const;
/** A chunk is 20 ms. Talk begins with 60 ms above -40 dB, and ends with 600 ms below. */
const [CHUNK_FRAMES, LOUD, BEGIN_CHUNKS, END_CHUNKS] = [320, 1e-4, 3, 30];
/** The chunks to keep of one turn, and from before its beginning. */
const [LONGEST_TURN, LEAD_IN] = [1500, 10];

const core = await connect();
const mic = await openCapture(core, {
  ...format,
  chunkFrames: CHUNK_FRAMES,
  echoCancel: true,
  noiseSuppression: true,
});
const voice = await openPlayback(core, format);
process.once('SIGINT', () => void core.close());

console.log('Speaking');
const greeting = playFile(core, process.argv[2]);
greeting.catch((error) => console.error(String(error)));

let heard: Float32Array[] = [];
let [userTalks, streak] = [false, 0];
for await (const { samples } of mic) {
  heard = [...heard.slice(userTalks ? -LONGEST_TURN : -LEAD_IN), samples];
  const loud = samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length > LOUD;
  streak = loud === userTalks ? 0 : streak + 1;
  if (streak < (userTalks ? END_CHUNKS : BEGIN_CHUNKS)) continue;
  [userTalks, streak] = [loud, 0];
  if (userTalks) {
    console.log('Listening');
    // `flush` drops what is queued, so that the voice stops within a cycle.
    await Promise.allSettled([greeting.stop(), voice.flush()]);
  } else {
    console.log('Answering');
    // A real assistant would recognise `heard` here, and write its answer. The loop must not wait.
    for (const chunk of heard.splice(0)) voice.write(chunk).catch(() => {});
  }
}
