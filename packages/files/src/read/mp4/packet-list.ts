// The packets of a track in order, from the tables and then the fragments, each with its time.
import { shareThread } from '../../io/fair-share.js';
import type { Fragments, Run } from './fragments.js';
import type { Packet, PacketTables } from './tables.js';

const BATCH_PACKETS = 1024;

export interface Batch extends Omit<Run, 'packets'> {
  packets: Packet[];
}

export interface PacketSource {
  tables: PacketTables;
  fragments?: Fragments;
  /** Where to look for the first fragment. */
  fragmentsStart: number;
}

/** From the start, or from the fragment at `position`. Only a run's first batch has the run's fields. */
export async function* batchesOf(
  { tables, fragments, fragmentsStart }: PacketSource,
  position?: number,
): AsyncGenerator<Batch, void> {
  if (position === undefined) yield* split({ packets: tables.packets() });
  if (fragments)
    for await (const run of fragments.from(position ?? fragmentsStart)) yield* split(run);
}

async function* split(run: Run): AsyncGenerator<Batch, void> {
  let batch: Batch = { ...run, packets: [] };
  for (const packet of run.packets) {
    if (batch.packets.push(packet) < BATCH_PACKETS) continue;
    yield batch;
    await shareThread();
    batch = { packets: [] };
  }
  yield batch;
}
