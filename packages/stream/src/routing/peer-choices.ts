// What a stream that makes its own links can be linked to.
import type { Core, Graph, GraphNode } from '@pipewire-ts/client';
import { linkGroupsOf, type PlayerChoice, type SignalPaths } from '@pipewire-ts/client/internal';
import { MAX_PORTS } from '@pipewire-ts/native-core/internal';
import { defaultPositions, type ChannelPosition } from '@pipewire-ts/spa-pod';
import { isPlaced } from '@pipewire-ts/spa-pod/internal';
import { TargetGoneError } from './target.js';
import { Application } from './application.js';
import type { PeerChoice } from './own-route.js';
import type { RouteOwner } from './route.js';

/** The halves of a loopback share a group, and linking them would feed back. */
const mayLink = (node: GraphNode, own: GraphNode): boolean =>
  !linkGroupsOf(node).some((group) => linkGroupsOf(own).includes(group));

/** The owner's target, unless it has gone. The id of a target that has gone may be another node's. */
function presentTarget(core: Core, graph: Graph, owner: RouteOwner): GraphNode | undefined {
  const target = owner.target()!;
  return core.registry.globals.get(target.id) === target ? graph.nodes.get(target.id) : undefined;
}

/** One device, and nothing while the device is away. */
export function oneDevice(core: Core, owner: RouteOwner): PeerChoice {
  return {
    copies: false,
    pick(graph, _, own): GraphNode[] {
      const device = presentTarget(core, graph, owner);
      return device && mayLink(device, own) ? [device] : [];
    },
  };
}

/** One stream of an application, and then the streams that replace it, until the application quits. */
export function oneApplication(core: Core, owner: RouteOwner): PeerChoice {
  let application: Application | undefined;
  const end = (): void => owner.fail(new TargetGoneError(owner.target()!));
  return {
    copies: true,
    pick(graph, _, own): GraphNode[] {
      if (!application) {
        const first = presentTarget(core, graph, owner);
        if (first) application = new Application(graph, first, end);
        else end();
      }
      const players = application?.players() ?? [];
      return players.filter((player) => mayLink(player, own));
    },
    stop: () => application?.stop(),
  };
}

/**
 * All applications that match. There is a port for each usual speaker, so that every application is
 * mixed at the right level, and no application is interrupted when another changes its layout.
 */
export function allApplications(
  players: PlayerChoice,
  positions: readonly ChannelPosition[],
): PeerChoice {
  const wanted = positions.filter((position) => position !== 'UNK' && position !== 'NA');
  const speakers = defaultPositions(8);
  const all = [...new Set([...speakers, 'MONO' as const, ...wanted])].slice(0, MAX_PORTS);
  const inOrder = wanted.length > 1 ? wanted : speakers.slice(0, Math.max(2, positions.length));
  return {
    copies: true,
    positions: all,
    positionsFor(layout): readonly ChannelPosition[] {
      if (layout.length === 1 && !all.includes(layout[0]) && !isPlaced(layout[0])) return ['MONO'];
      // The mono port would take every channel without a speaker, and would double the centre channels.
      if (layout.some(isPlaced))
        return all.filter((name) => name !== 'MONO' || layout.includes(name));
      return inOrder;
    },
    pick: (graph: Graph, paths: SignalPaths, own: GraphNode): GraphNode[] =>
      players.pick([...graph.nodes.values()], paths, own),
  };
}
