// What a card and a node with a route tell each other.
import type { ChannelPosition } from '@pipewire-ts/spa-pod';

/** From the node, whenever it has a new format. */
export interface PositionsMessage {
  positions: readonly ChannelPosition[];
}

/** From the card: for each channel, the part of the route's volume that the mixer does not give. */
export interface GainsMessage {
  gains: readonly number[];
}
