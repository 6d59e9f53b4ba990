import { connect } from '@pipewire-ts/client';

const core = await connect();
const node = await core.createObject('adapter', 'Node', {
  'factory.name': 'support.null-audio-sink',
  'node.name': 'scratch',
  'audio.position': '[ FL FR ]',
});
await node.setParam('Props', { mute: true });
console.log(await node.enumParams('EnumFormat'));
await core.close(); // closes all that was opened on it
