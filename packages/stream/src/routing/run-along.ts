import type { Core, Graph, GraphNode } from '@pipewire-ts/client';
import { isAtLeast } from '../host/daemon-release.js';
import { isTrue } from './target.js';
import { leaseGraph } from './shared-graph.js';

/**
 * From PipeWire 0.3.67 to 1.4, a passive stream stands still while another program records its
 * source, if that source drives the graph. `insist` gets true when the stream has to ask for cycles,
 * and false when the stream must stop asking so that the source can rest.
 * @returns A function that stops watching.
 */
export function runAlong(
  core: Core,
  sourceId: () => number | undefined,
  insist: (insists: boolean) => void,
): () => void {
  if (!isAtLeast(core, '0.3.67') || isAtLeast(core, '1.5.81')) return () => {};
  const lease = leaseGraph(core);
  let graph: Graph | undefined;
  let [insists, stopped] = [false, false];
  const review = (): void => {
    const source = graph?.nodes.get(sourceId() ?? -1);
    const recorded = source !== undefined && isDrivingSource(source) && isRecorded(source);
    if (recorded !== insists) insist((insists = recorded));
  };
  lease.graph.then(
    (opened) => {
      if (stopped) return;
      (graph = opened).observers.add(review);
      review();
    },
    // The stream's route uses the same graph, and reports its failure.
    () => {},
  );
  return () => {
    stopped = true;
    graph?.observers.delete(review);
    lease.release();
  };
}

const isDrivingSource = ({ mediaClass = '', props }: GraphNode): boolean =>
  /^Audio\/(Source|Duplex)/.test(mediaClass) &&
  isTrue(props['node.driver']) &&
  !props['node.driver-id'];

/** Streams that only run along do not count, or two of them would keep each other running. */
const isRecorded = (source: GraphNode): boolean =>
  source.ports
    .flatMap((port) => (port.direction === 'output' ? port.links : []))
    .map((link) => link.input?.node)
    .some(
      (node) =>
        node?.state === 'running' &&
        !(isTrue(node.props['node.passive']) && isTrue(node.props['node.always-process'])),
    );
