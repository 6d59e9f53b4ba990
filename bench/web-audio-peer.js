// Loops a second of stereo with node-web-audio-api, or records in chunks of about 20 ms, until killed.
import { play, record } from './web-audio-context.js';

const [direction, rate] = [process.argv[3], Number(process.argv[4])];
if (direction === 'play') play(new Float32Array(rate).map(Math.random), rate, true);
else
  await record(1024, (...channels) => {
    if (!globalThis.latest) console.log('recording');
    globalThis.latest = channels;
  });
