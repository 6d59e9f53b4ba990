import type { ControlHost, PluginArgs } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { Child, type RunningChild } from './child.js';
import { toError } from './load-definition.js';

const MAX_CHILDREN = 256;

/** What a device or a monitor tells its host. */
export interface ControlOwner {
  error(error: Error): void;
  /** The plugin cannot go on, and should be closed. */
  failed(error: Error): void;
}

/** The life cycle of a device or monitor plugin, and of the children that the plugin adds. */
export abstract class ControlPlugin<Instance extends { destroy?(): void }> {
  protected instance?: Instance;
  readonly #children = new Set<Child<RunningChild>>();
  #removals: Promise<unknown> = Promise.resolve();
  #running = false;
  #closing?: Promise<void>;

  constructor(
    readonly name: string,
    private readonly args: PluginArgs,
    private readonly owner: ControlOwner,
  ) {}

  protected get closed(): boolean {
    return this.#closing !== undefined;
  }

  /** Runs the plugin's `create`. If that finishes after `close`, the instance is destroyed. */
  async create(): Promise<void> {
    this.instance = await this.instantiate({
      args: this.args,
      reportError: this.report,
      fail: (error) => !this.closed && this.owner.failed(toError(error)),
    });
    if (typeof this.instance !== 'object' || !this.instance)
      throw new PipeWireError(
        'ERR_INVALID_PLUGIN',
        `The create function of ${this.name} must return an object, even an empty one.`,
      );
    await this.#closing?.then(() => this.#destroy());
  }

  /**
   * Starts the current children and all later ones. Resolves once the current ones have started or
   * failed.
   */
  async startChildren(): Promise<void> {
    if (this.closed) return;
    this.#running = true;
    for (const child of this.#children) child.start(this.#removals);
    await Promise.all([...this.#children].map((child) => child.settled));
  }

  /** Ends the children, until the next `startChildren`. */
  stopChildren(): void {
    this.#running = false;
    for (const child of this.#children) void this.#stop(child);
  }

  close(): Promise<void> {
    if (!this.#closing) {
      this.stopChildren();
      this.#closing = this.#removals.then(() => this.#destroy());
    }
    return this.#closing;
  }

  protected abstract instantiate(host: ControlHost): Instance | Promise<Instance>;

  protected readonly report = (error: unknown): void => this.owner.error(toError(error));

  /** @returns A function that removes the child. */
  protected addChild(launch: (signal: AbortSignal) => Promise<RunningChild>): () => Promise<void> {
    if (this.#children.size >= MAX_CHILDREN)
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        `${this.name} can have at most ${MAX_CHILDREN} nodes or devices. Remove those that have gone.`,
      );
    const child = new Child(launch, this.report);
    this.#children.add(child);
    // The child waits for earlier removals, as a removed child may still hold the hardware.
    if (this.#running) child.start(this.#removals);
    return () => (this.#children.delete(child) ? this.#stop(child) : child.settled);
  }

  #stop(child: Child<RunningChild>): Promise<void> {
    const stopped = child.stop();
    this.#removals = this.#removals.then(() => stopped);
    return stopped;
  }

  #destroy(): void {
    const { instance } = this;
    this.instance = undefined;
    try {
      instance?.destroy?.();
    } catch (error) {
      this.report(error);
    }
  }
}
