import type { Router } from '../routing/router.js';
import type { StreamPeer } from '../routing/target-options.js';
import { relay, type LocalNodeEvents } from './events.js';
import { Stream, type StreamParts } from './stream.js';

/** The events of a stream that is linked to a target. */
export interface RoutedStreamEvents extends LocalNodeEvents {
  /** The stream is now linked to another node or, with undefined, to none. */
  targetChange: [node: StreamPeer | undefined];
}

/** A stream that is linked to a target, and follows the target as it goes and returns. */
export abstract class RoutedStream<
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends Stream<Events> {
  readonly #router: Router;

  /** @internal */
  constructor(parts: StreamParts & { router: Router }) {
    super(parts);
    this.#router = parts.router;
    relay(parts.router, this, ['targetChange']);
  }

  /**
   * The node that the stream is linked to, as `targetChange` last gave it. A virtual device has
   * none.
   */
  get peer(): StreamPeer | undefined {
    return this.#router.peer;
  }

  /**
   * Links the stream to another node, and plays or sends there what is queued. An audio stream that
   * records an application or has `fallback: false` gets a new `id`.
   * @param target - As the option `target`, or null for the default device.
   * @throws `ERR_NOT_FOUND` for a wrong target, or if the move takes a session manager and there is
   * none; `ERR_UNSUPPORTED` for a mix of applications, which has no one target.
   */
  moveTo(target: string | number | null): Promise<void> {
    return this.#router.moveTo(target);
  }
}
