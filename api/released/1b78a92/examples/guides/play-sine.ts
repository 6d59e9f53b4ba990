import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const core = await connect();
const sine = new URL('./sine.js', import.meta.url);
const synth = await openPlayback(core, { rate: 48000, process: sine });
await synth.setProps({ pitch: 880 });
console.log('Playing until Ctrl-C.');
