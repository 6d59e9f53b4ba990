import type { Core, Global, Props } from '@pipewire-ts/client';
import { autoconnects } from '../host/adapter-ports.js';
import {
  candidatesFor,
  findDefault,
  findTarget,
  isStream,
  isTrue,
  lookUpTarget,
  type TargetKind,
} from '../host/target.js';

/** What a stream's options say about its target. */
export interface TargetWishes {
  target?: string | number;
  fallback?: boolean;
  monitor?: boolean;
}

/** The node that a stream wants, which it knows again by name and class once that has been away. */
export class WantedTarget {
  /** Undefined for the default device. It stays set while the node is away. */
  node?: Global;
  /** A node like the target that came while the target was still there. */
  #successor?: Global;

  constructor(
    private readonly core: Core,
    readonly kind: TargetKind,
    private readonly wishes: TargetWishes,
  ) {}

  /** Whether no other node may ever take its place: an application, a screen or a camera. */
  get irreplaceable(): boolean {
    const { node } = this;
    return node !== undefined && (isStream(node) || node.props['media.class'].startsWith('Video/'));
  }

  get #present(): boolean {
    return this.core.registry.globals.get(this.node?.id ?? -1) === this.node;
  }

  /**
   * Finds the target for opening. The prop `target.object`, the user's configuration and
   * `PIPEWIRE_NODE` outrank the option, and show in what `configuredProps` gives.
   */
  async findFirst(configuredProps: () => Promise<Props>): Promise<void> {
    const { core, kind } = this;
    const { target, fallback, monitor } = this.wishes;
    if (target !== undefined) this.node = await findTarget(core, kind, target, monitor);
    const props = await configuredProps();
    const asked = props['target.object'] as string | undefined;
    if (asked !== this.node?.props['object.serial']) {
      const fromSink = monitor || isTrue(props['stream.capture.sink']);
      this.node = asked ? lookUpTarget(core, kind, asked, fromSink) : undefined;
    }
    if (fallback === false && !this.node && autoconnects(props))
      this.node = await this.lookUp(asked || null);
  }

  /** Gives the node for a move. Null is the default device, which is pinned if there is no fallback. */
  async lookUp(target: string | number | null): Promise<Global | undefined> {
    const { fallback, monitor } = this.wishes;
    if (target !== null) return findTarget(this.core, this.kind, target, monitor);
    return fallback === false ? findDefault(this.core, this.kind, monitor) : undefined;
  }

  /** Whether the target is there, after a look for it. Ids and serials mean nothing to a new daemon. */
  findAgain(): boolean {
    if (this.node?.props['node.name'] === undefined || this.#present) return true;
    return candidatesFor(this.core, this.kind).some((node) => this.adopt(node));
  }

  /** Takes a node for the target if it is that target come back, and returns whether it is. */
  adopt(added: Global): boolean {
    const same = (key: string): boolean => added.props[key] === this.node?.props[key];
    const isNamedNode = added.type === 'Node' && 'node.name' in added.props;
    if (!isNamedNode || !same('node.name') || !same('media.class')) return false;
    if (this.#present) this.#successor = added;
    else this.node = added;
    return this.node === added;
  }

  /** Like `adopt`, for a target that has just gone: its new node may have come first. */
  adoptSuccessor(): boolean {
    const next = this.#successor;
    return (
      next !== undefined && this.core.registry.globals.get(next.id) === next && this.adopt(next)
    );
  }
}
