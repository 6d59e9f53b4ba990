// Lifts the bass of an array and of a file, and needs no daemon: filter-offline in.flac out.flac
import { createOfflineGraph, filterFile, type FilterGraph } from '@pipewire-ts/modules';

const graph: FilterGraph = {
  nodes: [
    {
      type: 'builtin',
      name: 'bass',
      label: 'bq_lowshelf',
      control: { Freq: 200, Q: 0.7, Gain: 6 },
    },
  ],
};

const bass = await createOfflineGraph(graph, { rate: 48000, channels: 1 });
const [steady] = bass.run([new Float32Array(4800).fill(0.25)]);
console.log(`0.25 becomes ${steady[4799].toFixed(2)}`);
bass.close();

const [input, output] = process.argv.slice(2);
await filterFile(graph, input, output, { tail: 0.1 });
