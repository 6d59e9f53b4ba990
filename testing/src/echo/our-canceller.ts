import { createFilter, createFilterNetwork, type FilterKinds } from '@pipewire-ts/native-core';
import type { Scene } from './scene.js';
import { RATE } from './sound.js';
import type { Cancelled } from './stock-canceller.js';

/** Runs the filter `echoCancel` 10 ms at a time, as stock's canceller is run. */
export async function cancelWithOurs(
  { played, recorded }: Scene,
  settings: FilterKinds['echoCancel'] = {},
): Promise<Cancelled> {
  const channels = { microphones: recorded.length, references: played.length };
  const filter = await createFilter('echoCancel', { rate: RATE, ...channels, ...settings });
  const inputs = [...recorded, ...played];
  const network = createFilterNetwork({
    rate: RATE,
    inputs: inputs.length,
    steps: [{ filter, sources: inputs.map((_, port) => port) }],
    outputs: [{ filter, port: inputs.length }],
  });
  const [frames, block] = [recorded[0].length, RATE / 100];
  const start = process.cpuUsage();
  const [output] = network.run(inputs, frames, block);
  const { user, system } = process.cpuUsage(start);
  network.close();
  return { output, cpu: (user + system) / (frames / block) };
}
