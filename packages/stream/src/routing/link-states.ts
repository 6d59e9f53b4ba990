import type { Core, Global, LinkInfo, NodeInfo } from '@pipewire-ts/client';
import type { PeerLink } from './peer-watch.js';

/** How far a link has come, and the state of the node at its other end. */
export interface LinkState {
  link: LinkInfo;
  peer: NodeInfo;
}

/** An object's info at this moment, or undefined if it has gone. */
export async function infoOf<Type extends 'Link' | 'Node'>(
  core: Core,
  { id }: Pick<Global, 'id'>,
  type: Type,
): Promise<{ Link: LinkInfo; Node: NodeInfo }[Type] | undefined> {
  const proxy = await core.registry.bind(id, type).catch(() => undefined);
  proxy?.close();
  return proxy?.info as never;
}

export async function linkStates(core: Core, links: readonly PeerLink[]): Promise<LinkState[]> {
  const read = async (ends: PeerLink): Promise<LinkState[]> => {
    const [link, peer] = await Promise.all([
      infoOf(core, ends.link, 'Link'),
      infoOf(core, ends.peer, 'Node'),
    ]);
    return link && peer ? [{ link, peer }] : [];
  };
  return (await Promise.all(links.map(read))).flat();
}
