// Prints the bytes of heap that one cycle of conversion takes, once V8 has compiled the cycle.
import { getHeapStatistics, GCProfiler } from 'node:v8';
import { createConverter } from '@pipewire-ts/spa-node';

const CYCLES = 20_000;
const converter = createConverter({
  from: { format: 'S16', rate: 44100, channels: 2 },
  to: { format: 'F32P', rate: 48000, channels: 2 },
  speed: 1.001,
});
const input = new Int16Array(400);
const output = [new Float32Array(64), new Float32Array(64)];

function bytesPerCycle(cycle) {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  for (let i = 0; i < CYCLES; i++) cycle();
  const grown = getHeapStatistics().used_heap_size - before;
  const freed = profiler
    .stop()
    .statistics.map(
      (gc) => gc.beforeGC.heapStatistics.usedHeapSize - gc.afterGC.heapStatistics.usedHeapSize,
    );
  return freed.reduce((sum, bytes) => sum + bytes, grown) / CYCLES;
}

function inPlace() {
  converter.convertInto(input, output, converter.inputNeeded(32), 32);
}

for (let round = 0; round < 5; round++) bytesPerCycle(inPlace);
console.log(
  JSON.stringify({
    inPlace: bytesPerCycle(inPlace),
    allocating: bytesPerCycle(() => converter.convert(input)),
  }),
);
