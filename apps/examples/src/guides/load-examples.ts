import { connect } from '@pipewire-ts/client';
import { loadModule, openLoopback } from '@pipewire-ts/stream';
import exampleSink from '../example-sink.js';
import exampleSource from '../example-source.js';

const core = await connect();
await loadModule(core, exampleSource, { 'node.name': 'tone', frequency: 1000 });
await loadModule(core, exampleSink, { 'node.name': 'levels' });
await openLoopback(core, { capture: { target: 'tone' }, playback: { target: 'levels' } });
