import { toPredicate, type NodeMatch } from './match.js';
import type { GraphNode } from './node.js';
import { processIdsOf } from './processes.js';
import { isPlayer, isRecorder, isSink, type SignalPaths } from './signal-paths.js';

type Matches = NodeMatch | readonly NodeMatch[];

function anyOf(matches: Matches): (node: GraphNode) => boolean {
  const tests = [matches].flat().map(toPredicate);
  return (node) => tests.some((test) => test(node));
}

const takesSound = (node: GraphNode): boolean => isSink(node) || isRecorder(node);

/** Picks the playback streams to copy, so that each sound arrives once and none that is excluded. */
export class PlayerChoice {
  readonly isExcluded: (node: GraphNode) => boolean;
  readonly #isIncluded: (node: GraphNode) => boolean;
  readonly #excludes: boolean;

  /** @throws `ERR_INVALID_ARGUMENT` for a wrong match. */
  constructor(include: Matches = {}, exclude: Matches = []) {
    this.#isIncluded = anyOf(include);
    const isExcluded = anyOf(exclude);
    this.isExcluded = (node) => isPlayer(node) && isExcluded(node);
    this.#excludes = [exclude].flat().length > 0;
  }

  /** The players among `nodes` to link to `target`. */
  pick(nodes: readonly GraphNode[], paths: SignalPaths, target: GraphNode): GraphNode[] {
    const matching = nodes.filter(
      (node) =>
        node.mediaClass === 'Stream/Output/Audio' &&
        this.#isIncluded(node) &&
        !this.isExcluded(node),
    );
    const safe = matching.filter(
      (node) => !paths.forwards(node) || this.#mayCopyForwarder(node, paths, target),
    );
    const arriving = new Set(paths.linkedByOthers(target).flatMap((node) => paths.upstream(node)));
    return safe.filter((player) => {
      if (arriving.has(player)) return false;
      const isCopied = (node: GraphNode): boolean => node !== player && safe.includes(node);
      if (paths.upstream(player).some(isCopied)) return false;
      // A program can pass on what it takes in without saying so.
      const inputsOf = (node: GraphNode): GraphNode[] =>
        undeclaredInputs(node, nodes, paths, target);
      const sinks = inputsOf(player).filter(isSink);
      if (sinks.some((sink) => paths.upstream(sink).some(isCopied))) return false;
      const suspects = new Set([player]);
      for (const suspect of suspects)
        for (const input of inputsOf(suspect))
          for (const heard of paths.upstream(input).filter(isPlayer)) suspects.add(heard);
      return ![...suspects].some(this.isExcluded);
    });
  }

  /**
   * An excluded application can start to play into a sink at any moment, sooner than a link can be
   * removed. So with exclusions, only what forwards nothing but microphones is copied.
   */
  #mayCopyForwarder(forwarder: GraphNode, paths: SignalPaths, target: GraphNode): boolean {
    const upstream = paths.upstream(forwarder);
    const hasSound = upstream.some((node) => !takesSound(node) && !paths.isFed(node));
    if (!hasSound || upstream.includes(target)) return false;
    return !this.#excludes || !upstream.some((node) => isSink(node) || isPlayer(node));
  }
}

/**
 * The recordings of a player's program, and those of its virtual sinks that the player does not feed.
 * This process is trusted to know what it does with its own recordings.
 */
function undeclaredInputs(
  player: GraphNode,
  nodes: readonly GraphNode[],
  paths: SignalPaths,
  target: GraphNode,
): GraphNode[] {
  const { client } = player;
  if (!client || paths.forwards(player)) return [];
  return nodes.filter((node) => {
    if (node === target || node.client !== client || paths.isForwarded(node)) return false;
    if (isSink(node))
      return node.props['device.id'] === undefined && !paths.upstream(node).includes(player);
    const isMeter = node.props['stream.monitor'] === 'true';
    return isRecorder(node) && !isMeter && !processIdsOf(node).includes(process.pid);
  });
}
