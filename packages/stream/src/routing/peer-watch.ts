import type { Core, Global } from '@pipewire-ts/client';
import { isCopy } from '@pipewire-ts/client/internal';
import type { Direction } from '@pipewire-ts/spa-pod';
import { globalsOf } from './target.js';

/** A move takes the links away before it makes new ones. Only a gap longer than this is reported. */
const MOVE_MS = 250;

/** A link of a stream, and the node at its other end. */
export interface PeerLink {
  link: Global;
  peer: Global;
}

const isLinkOf = (link: Global, nodeId: number, side: Direction): boolean =>
  link.props[`link.${side}.node`] === String(nodeId) && (side === 'input' || !isCopy(link));

/** The links on one side of a node, oldest first, without links that only copy what the node plays. */
export function linksOf(core: Core, nodeId: number, side: Direction): PeerLink[] {
  const otherSide = side === 'input' ? 'output' : 'input';
  return globalsOf(core, 'Link').flatMap((link) => {
    if (!isLinkOf(link, nodeId, side)) return [];
    const peer = core.registry.globals.get(Number(link.props[`link.${otherSide}.node`]));
    return peer ? { link, peer } : [];
  });
}

/** Follows which node a stream is linked to. A node that only listens in never becomes the peer. */
export class PeerWatch {
  peer?: Global;
  #gap?: NodeJS.Timeout;

  constructor(
    private readonly core: Core,
    private readonly side: Direction,
    private readonly nodeId: () => number,
    private readonly changed: () => void,
  ) {
    core.registry.on('add', this.#added).on('remove', this.#removed);
  }

  /** The stream's links now. */
  get links(): PeerLink[] {
    return linksOf(this.core, this.nodeId(), this.side);
  }

  /** Takes the peer from the links as they are. */
  readonly review = (): void => {
    const peers = this.links.map(({ peer }) => peer);
    this.#set(peers.find((peer) => peer === this.peer) ?? peers[0]);
  };

  /** Expects new links soon, and reports their absence otherwise. */
  expectMove(): void {
    this.#gap ??= setTimeout(this.review, MOVE_MS).unref();
  }

  close(): void {
    clearTimeout(this.#gap);
    this.core.registry.off('add', this.#added).off('remove', this.#removed);
  }

  #isOurs(global: Global): boolean {
    return global.type === 'Link' && isLinkOf(global, this.nodeId(), this.side);
  }

  readonly #added = (global: Global): void => {
    if (!this.#isOurs(global)) return;
    const { links } = this;
    const kept = links.find(({ peer }) => peer === this.peer);
    this.#set((kept ?? links.find(({ link }) => link === global))?.peer);
  };

  readonly #removed = (global: Global): void => {
    if (this.#isOurs(global)) this.expectMove();
  };

  #set(peer: Global | undefined): void {
    clearTimeout(this.#gap);
    this.#gap = undefined;
    if (peer === this.peer) return;
    this.peer = peer;
    this.changed();
  }
}
