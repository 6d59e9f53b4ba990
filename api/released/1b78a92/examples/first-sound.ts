import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const core = await connect();
const out = await openPlayback(core, { rate: 48000, channels: 1, format: 'F32' });
const tone = (_: unknown, i: number): number => 0.2 * Math.sin((2 * Math.PI * 440 * i) / 48000);
await out.write(Float32Array.from({ length: 48000 }, tone));
await out.drain();
await core.close();
