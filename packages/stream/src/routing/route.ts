import type { Global } from '@pipewire-ts/client';

/** How a stream gets its links for as long as it is in one daemon's graph, under one id. */
export interface Route {
  /** The device that the stream wants has come back, as a new node. */
  targetReturned(previous: Global): void;
  /** The stream has left the graph. */
  stop(): void;
}

/** What a route needs of its stream. */
export interface RouteOwner {
  nodeId(): number;
  /** The node that the stream wants, even while that node is away. */
  target(): Global | undefined;
  /** The node that the stream is linked to. */
  peer(): Global | undefined;
  /** Reports an error that an open stream can outlive. */
  report(error: Error): void;
  /** Ends the stream. */
  fail(error: Error): void;
}
