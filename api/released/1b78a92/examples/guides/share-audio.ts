// Copies all audio but the call into a sink, whose monitor a screen share can record.
import { connect, openGraph } from '@pipewire-ts/client';

const core = await connect();
await core.createObject('adapter', 'Node', {
  'factory.name': 'support.null-audio-sink',
  'node.name': 'share',
  'media.class': 'Audio/Sink',
  'audio.position': '[ FL FR ]',
});
const graph = await openGraph(core);
graph.routeStreams({ exclude: { application: /zoom/i }, to: { name: 'share' } });
console.log('Sharing until Ctrl-C.');
