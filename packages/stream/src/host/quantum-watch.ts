import type { RealtimeNode } from '@pipewire-ts/engine';
import { MAX_QUANTUM, PORT_KINDS, USUAL_QUANTUM_LIMIT } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** Receives the error when a node cannot serve the graph's quantum. */
interface Owner {
  /** The node's own limit is exceeded. */
  ended(reason: Error): void;
  /**
   * A peer's limit is exceeded. A virtual device outlives this error, as its other peers may be
   * fine.
   */
  refused(error: Error): void;
}

/** Gives a listener for the node's updates, which reports each quantum that is too long once. */
export function watchQuantum(node: RealtimeNode, owner: Owner): () => void {
  let reported = 0;
  return () => {
    const { quantum, rate } = node.clock;
    if (quantum <= USUAL_QUANTUM_LIMIT || !node.started || quantum === reported) return;
    const ports = Object.values(node.ports).flat();
    if (ports.every(({ kind }) => kind === PORT_KINDS.video)) return;
    const error = (rest: string): Error => {
      reported = quantum;
      return new PipeWireError(
        'ERR_UNSUPPORTED',
        `The graph's quantum is ${quantum} frames, ${rest}`,
      );
    };
    const cramped = ports.find((port) => port.holdsCycle?.(quantum, rate) === false);
    if (quantum > MAX_QUANTUM) {
      owner.ended(error(`but at most ${MAX_QUANTUM} are supported. Lower the quantum.`));
    } else if (cramped) {
      const remedy = "Raise default.clock.quantum-limit in that peer's client.conf too.";
      const name = cramped.props['port.name'];
      owner.refused(
        error(`more than the buffers that a peer has set for '${name}' hold. ${remedy}`),
      );
    }
  };
}
