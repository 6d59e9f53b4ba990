import type { Global, PropsInit } from '@pipewire-ts/client';
import type { PlayerChoice } from '@pipewire-ts/client/internal';
import type { AudioAdapter } from '@pipewire-ts/engine';
import type { TargetKind } from './target.js';

/** All that a router has to know about what its stream carries. */
export interface Media {
  /** Which nodes can be the target. */
  kind: TargetKind;
  /** The node's default props for a target, or with undefined for the default device. */
  props(target: Global | undefined): PropsInit | Promise<PropsInit>;
  /** Whether the user's `client.conf` and environment are to have no say in the props. */
  ignoresConfiguration?: boolean;
  /** The adapter of an audio stream. Only audio streams can make their own links. */
  adapter?: AudioAdapter;
  /** The applications that the stream mixes, in place of one target. */
  players?: PlayerChoice;
}
