// Plays a file of raw samples: play-raw FILE
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const core = await connect();
const out = await openPlayback(core, { rate: 48000, channels: 2, format: 'S16' });
await pipeline(createReadStream(process.argv[2]), out.toNodeStream());
await core.close();
