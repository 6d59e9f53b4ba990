// Plays two seconds of 440 Hz as 44.1 kHz S16 stereo.
import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const rate = 44100;
const samples = Int16Array.from({ length: 2 * rate * 2 }, (_, i) =>
  Math.round(8000 * Math.sin((2 * Math.PI * 440 * Math.floor(i / 2)) / rate)),
);

const core = await connect();
const out = await openPlayback(core, { rate, channels: 2, format: 'S16' });
await out.write(samples);
await out.drain();
await core.close();
