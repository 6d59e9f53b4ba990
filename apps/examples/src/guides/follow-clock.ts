// Plays live raw audio at the pace of its sender: ssh host arecord -t raw -f dat | follow-clock
import { pipeline } from 'node:stream/promises';
import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const core = await connect();
const out = await openPlayback(core, { rate: 48000, channels: 2, format: 'S16', targetFill: 0.2 });
out.on('underrun', () => console.error('The sender has stalled.'));
await pipeline(process.stdin, out.toNodeStream());
await core.close();
