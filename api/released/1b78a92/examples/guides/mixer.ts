// Makes a sink the default, at half volume, and reports what others do to it: mixer NAME
import { connect, openGraph } from '@pipewire-ts/client';

const core = await connect({ reconnect: true });
const graph = await openGraph(core);
const sink = await graph.waitForNode({ name: process.argv[2] });
await sink.setVolume(0.5);
await graph.setDefault('sink', sink);
graph.on('change', (object) => object === sink && console.log(sink.name, sink.volume?.toFixed(2)));
console.log('Watching until Ctrl-C.');
