import type { Props } from '@pipewire-ts/protocol';
import type { Param } from '@pipewire-ts/spa-pod';
import type { DeviceProxy } from '../proxies/device.js';
import type { NodeProxy } from '../proxies/node.js';
import type { ObjectParamName } from '../proxies/params.js';
import type { Graph } from './graph.js';

/** What all members of a {@link Graph} have. Their fields are always current. */
export abstract class GraphMember<
  Proxy extends { readonly id: number; readonly info: { props: Props } },
> {
  /** @internal */
  constructor(
    /** @internal */
    protected readonly graph: Graph,
    /**
     * The object's proxy, for params and info that the graph leaves out. The graph closes the
     * proxy.
     */
    readonly proxy: Proxy,
  ) {}

  /** The global id, which the daemon reuses once the object has gone. */
  get id(): number {
    return this.proxy.id;
  }

  /** All of the object's properties, such as `node.name`. Every value is text. */
  get props(): Readonly<Props> {
    return this.proxy.info.props;
  }

  /**
   * Fetches what its latest info says has changed.
   * @internal
   */
  refresh?(): Promise<void>;
}

/** Keeps copies of some of an object's params. */
export class ParamCache<Name extends ObjectParamName> {
  readonly #serials = new Map<Name, boolean | undefined>();
  readonly #values = new Map<Name, unknown[]>();

  constructor(private readonly names: readonly Name[]) {}

  get<Wanted extends Name>(name: Wanted): Param<Wanted>[] {
    return (this.#values.get(name) ?? []) as Param<Wanted>[];
  }

  async refresh(proxy: NodeProxy | DeviceProxy): Promise<void> {
    const fetch = async (name: Name): Promise<void> => {
      const serial = proxy.info.params.find(
        (param) => param.name === name && param.readable,
      )?.serial;
      if (serial === this.#serials.get(name)) return;
      this.#serials.set(name, serial);
      // An object whose params cannot be read still belongs in the graph.
      this.#values.set(
        name,
        serial === undefined ? [] : await proxy.enumParams(name).catch(() => []),
      );
    };
    await Promise.all(this.names.map(fetch));
  }
}
