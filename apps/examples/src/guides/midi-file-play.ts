import { connect } from '@pipewire-ts/client';
import { readMidi } from '@pipewire-ts/files';
import { openMidiOutput } from '@pipewire-ts/stream';

const song = await readMidi('song.mid');
const core = await connect();
const output = await openMidiOutput(core, { target: 'synth', protocol: song.protocol });
const start = output.currentTime + 0.2;
for (const { data, time } of song.messages) await output.send(data, start + time);
await output.drain();
await core.close();
