// Why a stream has not started, as far as the graph shows it.
import type { Core, Global, NodeInfo } from '@pipewire-ts/client';
import { internalsOf, linkGroupsOf, withDeadline } from '@pipewire-ts/client/internal';
import type { Direction } from '@pipewire-ts/spa-pod';
import {
  candidatesFor,
  defaultMetadata,
  globalsOf,
  quotedName,
  type TargetKind,
} from './target.js';
import { infoOf, linkStates, type LinkState } from './link-states.js';
import { linksOf } from './peer-watch.js';

/** How long the daemon gets to show the cause. */
const ANSWER_MS = 500;

/** A stream that waits to be linked and started. */
export interface WaitingStream {
  id: number;
  side: Direction;
  /** Whether the session manager is to make the stream's links. */
  managed: boolean;
  kind?: TargetKind;
  target?: Global;
}

const hasDriver = (core: Core): boolean =>
  globalsOf(core, 'Node').some(({ props }) => props['priority.driver']);

function explainLink(core: Core, { link, peer }: LinkState): string {
  const name = quotedName(peer);
  if (link.state === 'error') return `The link to ${name} has failed: ${link.error}`;
  if (peer.state === 'error') return `${name} has failed: ${peer.error}`;
  if (link.state === 'init') return `It is linked to ${name}, which is paused or not ready.`;
  if (link.state === 'negotiating' || link.state === 'allocating')
    return `It is linked to ${name}, but that does not answer, or the two have no format in common.`;
  return hasDriver(core) || peer.props['node.driver'] === 'true'
    ? `It is linked to ${name}, but that does not start.`
    : `It is linked to ${name}, but the daemon has no driver to run the two.`;
}

function explainTarget(core: Core, own: NodeInfo, target: NodeInfo, stream: WaitingStream): string {
  const name = quotedName(target);
  if (linkGroupsOf(own).some((group) => linkGroupsOf(target).includes(group)))
    return `${name} is in the stream's own node.link-group, so a link would feed back.`;
  if (target.state === 'error') return `${name} has failed: ${target.error}`;
  const [ports, direction] =
    stream.side === 'input' ? [target.outputPorts, 'output'] : [target.inputPorts, 'input'];
  if (ports === 0) return `${name} has no ${direction} ports.`;
  if (stream.managed) return '';
  const isPlayer = target.props['media.class'] === 'Stream/Output/Audio';
  if (isPlayer && linksOf(core, target.id, 'output').length === 0)
    return `${name} is not playing to any sink.`;
  return `${name} has no ports for single channels of audio.`;
}

/** One sentence on why a stream is still waiting, or '' if the graph shows no cause. */
export async function explainWait(core: Core, stream: WaitingStream): Promise<string> {
  const { id, side, managed, kind, target } = stream;
  const states = await linkStates(core, linksOf(core, id, side));
  const stuck = states.find(({ link }) => link.state !== 'active') ?? states.at(0);
  if (stuck) return explainLink(core, stuck);
  const hasManager = defaultMetadata(core) !== undefined;
  if (managed && !hasManager)
    return 'No session manager is running, or this client may not see it. Start WirePlumber.';
  if (target && core.registry.globals.get(target.id) !== target)
    return `${quotedName(target)} has gone.`;
  if (managed && kind && candidatesFor(core, kind).length === 0)
    return `There is no ${kind.name} target.`;
  const [own, wanted] = await Promise.all(
    [{ id }, target].map(async (node) => node && infoOf(core, node, 'Node')),
  );
  const stalled = 'The session manager has not acted on the stream; it may be stopped or stuck.';
  const hasPorts = own && own.inputPorts + own.outputPorts > 0;
  if (!managed && !hasPorts) return stalled;
  if (!managed && !target && !hasDriver(core)) return 'The daemon has no driver to run the stream.';
  return (own && wanted && explainTarget(core, own, wanted, stream)) || (managed ? stalled : '');
}

/** Gives what `explain` says if the daemon answers in time, and otherwise says why no answer came. */
export async function explainTimeout(
  core: Core,
  explain: () => Promise<string> | string,
): Promise<string> {
  let answersNodes = false;
  const ask = async (): Promise<string> => {
    await internalsOf(core).nodeSession().sync();
    answersNodes = true;
    await core.sync();
    return explain();
  };
  return withDeadline({ timeout: ANSWER_MS }, String, ask).catch(() =>
    answersNodes
      ? 'A request waits for another client, such as the session manager, that is stopped or stuck.'
      : 'The daemon does not answer.',
  );
}
