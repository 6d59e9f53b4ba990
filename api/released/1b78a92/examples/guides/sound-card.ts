// Makes a sink of an ALSA device, and bridges the sequencer: sound-card hw:1,0
import { connect } from '@pipewire-ts/client';
import { alsaPlugins } from '@pipewire-ts/plugins-alsa';
import { exportNode } from '@pipewire-ts/stream';

const core = await connect();
await exportNode(core, alsaPlugins.sink, { name: 'dac', args: { device: process.argv[2] } });
await exportNode(core, 'alsa.sequencer'); // a factory's name does as well as its URL
console.log('Running until Ctrl-C.');
