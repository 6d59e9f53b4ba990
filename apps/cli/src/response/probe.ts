// Sends test signals through a filter graph. Each test gets a graph that has heard nothing yet.
import type { OfflineGraph } from '@pipewire-ts/modules';

export type Open = () => Promise<OfflineGraph>;

/** Silence comes first, as a graph may begin with a fade. */
const LEAD_SECONDS = 0.25;
const BLOCK_SECONDS = 2;
export const MAX_SECONDS = 20;
/** Low enough not to reach a limiter, and a power of two, which rounds nothing. */
const IMPULSE = 1 / 16;
const NEGLIGIBLE = 1e-7;

const peakOf = (samples: Float32Array): number =>
  samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);

const silence = ({ channels, rate }: OfflineGraph, seconds: number): Float32Array[] =>
  Array.from({ length: channels }, () => new Float32Array(Math.round(seconds * rate)));

async function withGraph<Result>(
  open: Open,
  leadSeconds: number,
  work: (graph: OfflineGraph) => Result,
): Promise<Result> {
  const graph = await open();
  try {
    graph.run(silence(graph, leadSeconds));
    return work(graph);
  } finally {
    graph.close();
  }
}

/** Joins the blocks, without the end that is too faint to matter. */
function responseOf(blocks: Float32Array[]): Float32Array {
  const whole = new Float32Array(blocks.length * blocks[0].length);
  blocks.forEach((block, index) => whole.set(block, index * block.length));
  const floor = peakOf(whole) * NEGLIGIBLE ** 2;
  const length = whole.findLastIndex((sample) => Math.abs(sample) > floor) + 1;
  return whole.subarray(0, length).map((sample) => sample / IMPULSE);
}

/** What each output makes of an impulse on one input. An output that stays silent has no samples. */
export function impulseResponses(
  open: Open,
  input: number,
): Promise<{ responses: Float32Array[]; hasEnded: boolean }> {
  return withGraph(open, LEAD_SECONDS, (graph) => {
    const planes = silence(graph, BLOCK_SECONDS);
    const blocks: Float32Array[][] = [];
    let [loudest, hasEnded] = [0, false];
    while (!hasEnded && blocks.length * BLOCK_SECONDS < MAX_SECONDS) {
      planes[input][0] = blocks.length === 0 ? IMPULSE : 0;
      blocks.push(graph.run(planes));
      const peak = Math.max(...blocks.at(-1)!.map(peakOf));
      loudest = Math.max(loudest, peak);
      // While nothing has come, a long delay may still hold the impulse.
      hasEnded = peak < loudest * NEGLIGIBLE;
    }
    const responses = blocks[0].map((_, output) => responseOf(blocks.map((all) => all[output])));
    return { responses, hasEnded: hasEnded || loudest === 0 };
  });
}

/**
 * Whether a frequency response describes the graph. Then noise that is quieter, upside down and later
 * comes out just as much quieter, upside down and later.
 */
export async function isLinear(open: Open): Promise<boolean> {
  const answer = (gain: number, lead: number): Promise<Float32Array[]> =>
    withGraph(open, lead, (graph) => {
      let state = 1;
      const next = (): number => (state = (Math.imul(state, 1664525) + 1013904223) | 0) / 2 ** 31;
      const noise = silence(graph, BLOCK_SECONDS).map((plane) => plane.map(() => gain * next()));
      return graph.run(noise).map((plane) => plane.map((sample) => sample / gain));
    });
  const [loud, quiet] = [await answer(1, LEAD_SECONDS), await answer(-1 / 256, 0.3731)];
  return loud.every(
    (plane, c) => peakOf(plane.map((sample, i) => sample - quiet[c][i])) <= peakOf(plane) / 1000,
  );
}
