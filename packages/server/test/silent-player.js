import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

await openPlayback(await connect(), {
  name: process.argv[2],
  rate: 48000,
  channels: 2,
  format: 'S16',
});
