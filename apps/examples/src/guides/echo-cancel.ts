// Adds a microphone without echo, which every program can record.
import { connect } from '@pipewire-ts/client';
import { loadModule } from '@pipewire-ts/stream';

const core = await connect();
await loadModule(core, 'echo-cancel', {
  'monitor.mode': true,
  'source.props': { 'node.name': 'clean-mic', 'node.description': 'Microphone without echo' },
});
console.log('Choose "Microphone without echo" in your call.');
