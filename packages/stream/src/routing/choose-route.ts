// Decides who makes a stream's links, and sets the props that tell the session manager so.
import type { Core, Global, Props } from '@pipewire-ts/client';
import type { Direction } from '@pipewire-ts/spa-pod';
import { autoconnects } from '../host/adapter-ports.js';
import { addressOf, ManagedRoute } from './managed-route.js';
import type { Media } from './media.js';
import type { RouteOwner } from './route.js';
import { globalsOf, isStream, isTrue } from './target.js';

/** What the choice depends on, besides the target. */
export interface RouteNeeds {
  media: Media;
  side: Direction;
  /** The stream's option. */
  fallback?: boolean;
}

/** Whether the stream would make its own links to this target. */
export function linksItself(
  core: Core,
  { media, side, fallback }: RouteNeeds,
  target: Global | undefined,
): boolean {
  if (!media.adapter) return false;
  if (media.players) return true;
  const factories = globalsOf(core, 'Factory').map(({ props }) => props['factory.name']);
  if (!target || !factories.includes('link-factory')) return false;
  return isStream(target) ? side === 'input' : fallback === false;
}

/**
 * Gives the route through the session manager, or undefined if linking is left to the user. Changes
 * `props`.
 */
export function makeManagedRoute(
  core: Core,
  needs: RouteNeeds,
  owner: RouteOwner,
  props: Props,
): ManagedRoute | undefined {
  const target = owner.target();
  // When a recorded application or screen goes, no microphone or camera may take its place.
  if (target && (isIrreplaceable(target) || needs.fallback === false))
    props['node.dont-reconnect'] ??= 'true';
  if (target && isTrue(props['node.dont-reconnect'])) {
    // Nor at the start, when WirePlumber 0.5 would link the default device unless it is told to wait.
    props['node.dont-fallback'] ??= 'true';
    props['node.linger'] ??= 'true';
  }
  if (target) Object.assign(props, addressOf(core, target, needs.side, props));
  else if (props['target.object']) props['node.target'] ??= props['target.object'];
  return autoconnects(props) ? new ManagedRoute(core, owner, props) : undefined;
}

/** Whether no other node may ever take a target's place: an application, a screen or a camera. */
export const isIrreplaceable = (target: Global): boolean =>
  isStream(target) || target.props['media.class'].startsWith('Video/');
