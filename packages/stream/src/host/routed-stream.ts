import type { Core, Global, Props, PropsInit } from '@pipewire-ts/client';
import { configureStreamProps, internalsOf } from '@pipewire-ts/client/internal';
import type { StreamNode } from '@pipewire-ts/spa-node/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { autoconnects, isDevice } from './adapter-ports.js';
import type { LocalNodeEvents } from './local-node.js';
import { nodeProps, type NodeOptions } from './node-options.js';
import { Stream } from './stream.js';
import { candidatesFor, defaultMetadata, findTarget, isNamed, type TargetKind } from './target.js';

/** The options of a stream that the session manager links. */
export interface TargetOptions extends NodeOptions {
  /**
   * The node to link to: its `node.name` or `object.serial` as a string, or its global id as a
   * number. The default is the session's default device.
   */
  target?: string | number;
  /** With `false`, the session manager leaves linking to you, and opening waits for no link. */
  autoconnect?: boolean;
}

/** A stream that the session manager links to a target. */
export abstract class RoutedStream<
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends Stream<Events> {
  /**
   * What the daemon was last told.
   * @internal
   */
  protected nodeProps: Props = {};
  readonly #node: StreamNode;
  readonly #options: TargetOptions;
  readonly #kind: TargetKind;
  #target?: Global;
  #hasRun = false;

  /** @internal */
  constructor(core: Core, node: StreamNode, options: TargetOptions, kind: TargetKind) {
    super(core, node);
    this.#node = node;
    this.#options = options;
    this.#kind = kind;
    core.registry.on('remove', this.#watchTarget);
    node.once('closed', () => core.registry.off('remove', this.#watchTarget));
  }

  /**
   * Asks the session manager to link the stream to another node or, with null, to the default
   * device. What is queued goes on there.
   * @throws `ERR_NOT_FOUND` for a wrong target, or without a session manager.
   */
  async moveTo(target: string | number | null): Promise<void> {
    this.checkOpen();
    const node = target === null ? undefined : await findTarget(this.core, this.#kind, target);
    const store = defaultMetadata(this.core);
    if (!store)
      throw new PipeWireError('ERR_NOT_FOUND', 'Moving a stream needs a session manager.');
    const metadata = await this.core.registry.bind(store.id, 'Metadata');
    try {
      // -1 also overrides the target that the stream was opened with.
      await metadata.set(this.id, 'target.object', node?.props['object.serial'] ?? '-1', 'Spa:Id');
      this.#target = node;
    } finally {
      metadata.close();
    }
  }

  /**
   * The properties that depend on the kind of media.
   * @internal
   */
  protected abstract mediaProps(target: Global | undefined): PropsInit;

  /** @internal */
  protected async describe(rejoining: boolean): Promise<Props> {
    const options = this.#options;
    if (rejoining) await this.#findTargetAgain();
    else if (options.target !== undefined)
      this.#target = await findTarget(this.core, this.#kind, options.target);
    const target = this.#target?.props;
    const defaults = {
      ...this.mediaProps(this.#target),
      'target.object': target?.['object.serial'],
      // When a recorded application or screen goes, no microphone or camera may take its place.
      'node.dont-reconnect': /^(Stream|Video)\//.test(target?.['media.class'] ?? '') || undefined,
    };
    this.nodeProps = nodeProps(defaults, options);
    if (target && this.nodeProps['node.dont-reconnect'] === 'true') {
      // Nor at first, when WirePlumber 0.5 would link the default device unless it is told to wait.
      this.nodeProps['node.dont-fallback'] ??= 'true';
      this.nodeProps['node.linger'] ??= 'true';
    }
    this.nodeProps['node.autoconnect'] ??= String(options.autoconnect ?? !isDevice(this.nodeProps));
    return (this.nodeProps = await configureStreamProps(this.nodeProps));
  }

  /** @internal */
  protected override async settle(): Promise<void> {
    if (!autoconnects(this.nodeProps)) return;
    // The node can start while the daemon is still making its other channels' links.
    await this.until(() => this.flowing);
    this.#hasRun = true;
    await this.core.sync();
    await this.until(() => this.flowing && this.#node.fullyLinked);
  }

  /** @internal */
  protected override awaited(): string {
    const target = this.#options.target ?? 'the default device';
    return autoconnects(this.nodeProps)
      ? `a link to ${target}; is a session manager such as WirePlumber running`
      : 'the session manager to set the node up';
  }

  /** @internal */
  protected override endsOn(error: Error): boolean {
    // After a restart, the session manager may see the stream before it has found the devices.
    const mayWait = (error as PipeWireError).code === 'ENOENT' && internalsOf(this.core).reconnects;
    return autoconnects(this.nodeProps) && !mayWait;
  }

  /** Nothing would ever link the stream again, and not every session manager says so. */
  readonly #watchTarget = (gone: Global): void => {
    if (gone !== this.#target || this.nodeProps['node.dont-reconnect'] !== 'true') return;
    if (internalsOf(this.core).session.endReason) return;
    const name = JSON.stringify(gone.props['node.name']);
    const hint = this.#hasRun ? '' : ' Some end when a stream has no format in common with them.';
    this.fail(new PipeWireError('ERR_NOT_FOUND', `The stream's target ${name} has gone.${hint}`));
  };

  /** Ids and serials mean nothing to a new daemon, and its devices appear one by one. */
  async #findTargetAgain(): Promise<void> {
    const name = this.#target?.props['node.name'];
    if (name === undefined) return;
    await this.untilRegistered(() => {
      const found = candidatesFor(this.core, this.#kind).find((node) => isNamed(node, name));
      this.#target = found ?? this.#target;
      return found !== undefined;
    });
  }
}
