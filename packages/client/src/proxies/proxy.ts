import type { Interface, MethodsOf, Props } from '@pipewire-ts/protocol';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Channel } from '../channel.js';
import { Emitter } from '../emitter.js';

/** The events of every proxy. */
export interface ProxyEvents {
  /** The daemon has refused a request about this object. The event needs no listener. */
  error: [error: Error];
  /** The object has gone, the proxy was closed, or the connection ended. */
  close: [];
}

/** A handle on one of the daemon's objects. */
export abstract class ObjectProxy<
  Kind extends Interface,
  Events extends ProxyEvents & Record<keyof Events, unknown[]>,
> extends Emitter<Events> {
  /** @internal */
  protected readonly channel: Channel<Kind>;
  #id = -1;
  #closed = false;

  /** @internal */
  constructor(channel: Channel<Kind>) {
    super();
    this.channel = channel;
    channel.lifecycle = {
      bound: (globalId) => (this.#id = globalId),
      failed: (error) => this.#base.notify('error', error),
      removed: () => this.close(),
    };
  }

  /** The object's global id. */
  get id(): number {
    return this.#id;
  }

  /** Whether the proxy was closed, or its object or connection has gone. Calls then fail. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * Closes the proxy. An object that `createObject` made is destroyed with its proxy, unless it has
   * the prop `object.linger`. Idempotent.
   */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.channel.destroy();
    this.#base.notify('close');
  }

  /** For `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Sends a method, and settles once the daemon has handled it. */
  protected async call<Name extends keyof MethodsOf<Kind> & string>(
    method: Name,
    args: MethodsOf<Kind>[Name],
  ): Promise<void> {
    await this.channel.session.request(() => {
      if (this.#closed)
        throw new PipeWireError(
          'ERR_CLOSED',
          `Object ${this.id} has gone, or its proxy was closed.`,
        );
      this.channel.send(method, args);
    });
  }

  get #base(): Emitter<ProxyEvents> {
    return this as unknown as Emitter<ProxyEvents>;
  }
}

/** An update holds its props only if the first bit of its mask is set. */
export function mergeProps<Update extends { changeMask: number; props: Props }>(
  old: { props: Props } | undefined,
  { changeMask, ...info }: Update,
): Omit<Update, 'changeMask'> {
  return changeMask & 1 ? info : { ...info, props: old?.props ?? {} };
}
