// `pwts inspect` for filter graphs: their frequency response, controls and latency.
import { writeFile } from 'node:fs/promises';
import { reasonOf } from '../report.js';
import { preload, reportPluginError } from '../run-plugin.js';
import type { NamedGraph } from './graphs.js';
import { measure, type Measurement } from './measure.js';
import { svgOf } from './svg.js';
import { textOf } from './text.js';

/** A graph that fails is reported and sets the exit code, and the others are still shown. */
export async function responseLines(graphs: NamedGraph[], svgPath?: string): Promise<string[]> {
  await import(preload.href);
  const measurements: Measurement[] = [];
  for (const graph of graphs) {
    try {
      measurements.push(await measure(graph));
    } catch (cause) {
      reportPluginError(new Error(`${graph.title}: ${(cause as Error).message}`, { cause }));
      process.exitCode = 1;
    }
  }
  if (svgPath !== undefined && measurements.length > 0) {
    await writeFile(svgPath, svgOf(measurements)).catch((cause: unknown) => {
      throw new Error(`Cannot write ${svgPath}: ${reasonOf(cause)}.`, { cause });
    });
  }
  return measurements.flatMap((measurement) => ['', ...textOf(measurement)]).slice(1);
}
