import type { Core, Global, Props } from '@pipewire-ts/client';
import { autoconnects } from '../host/adapter-ports.js';
import {
  candidatesFor,
  findDefault,
  findTarget,
  isTrue,
  lookUpTarget,
  type TargetKind,
} from './target.js';

/** What a stream's options say about its target. */
export interface TargetWishes {
  target?: string | number;
  fallback?: boolean;
  monitor?: boolean;
}

/** The node that a stream wants. A node that returns is recognised by its name and class. */
export class WantedTarget {
  /** Undefined for the default device. This stays set while the node is away. */
  node?: Global;
  /** A node of the target's name and class that came while the target was still there. */
  #successor?: Global;

  constructor(
    private readonly core: Core,
    private readonly kind: TargetKind,
    private readonly wishes: TargetWishes,
  ) {}

  get #present(): boolean {
    return this.core.registry.globals.get(this.node?.id ?? -1) === this.node;
  }

  /**
   * Finds the target for opening. The prop `target.object`, the user's configuration and
   * `PIPEWIRE_NODE` outrank the option, and show in what `configuredProps` gives.
   * @returns Those props, unless they have led to another target and so are out of date.
   */
  async findFirst(configuredProps: () => Promise<Props>): Promise<Props | undefined> {
    const { core, kind } = this;
    const { target, fallback, monitor } = this.wishes;
    if (target !== undefined) this.node = await findTarget(core, kind, target, monitor);
    const described = this.node;
    const props = await configuredProps();
    const asked = props['target.object'] as string | undefined;
    if (asked !== this.node?.props['object.serial']) {
      const fromSink = monitor || isTrue(props['stream.capture.sink']);
      this.node = asked ? lookUpTarget(core, kind, asked, fromSink) : undefined;
    }
    if (fallback === false && !this.node && autoconnects(props))
      this.node = await this.lookUp(asked || null);
    return this.node === described ? props : undefined;
  }

  /** Gives the node for a move. Null is the default device, which is pinned if there is no fallback. */
  async lookUp(target: string | number | null): Promise<Global | undefined> {
    const { fallback, monitor } = this.wishes;
    if (target !== null) return findTarget(this.core, this.kind, target, monitor);
    return fallback === false ? findDefault(this.core, this.kind, monitor) : undefined;
  }

  /**
   * Looks for the target by name, as ids and serials mean nothing to a new daemon. Returns whether
   * it is there.
   */
  findAgain(): boolean {
    if (this.node?.props['node.name'] === undefined || this.#present) return true;
    return candidatesFor(this.core, this.kind).some((node) => this.adopt(node));
  }

  /** Makes a new node the target if the node is the old target come back. Returns whether it did. */
  adopt(added: Global): boolean {
    const same = (key: string): boolean => added.props[key] === this.node?.props[key];
    const isNamedNode = added.type === 'Node' && 'node.name' in added.props;
    if (!isNamedNode || !same('node.name') || !same('media.class')) return false;
    if (this.#present) this.#successor = added;
    else this.node = added;
    return this.node === added;
  }

  /**
   * Like `adopt`, for a target that has just gone: the target's new node may have come before the
   * old one went.
   */
  adoptSuccessor(): boolean {
    const next = this.#successor;
    return (
      next !== undefined && this.core.registry.globals.get(next.id) === next && this.adopt(next)
    );
  }
}
