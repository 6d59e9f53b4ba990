import { EventEmitter } from 'node:events';
import type { Core } from '@pipewire-ts/client';
import { Emitter, internalsOf, type Dependant } from '@pipewire-ts/client/internal';
import { toError } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { ModulePart } from './define-module.js';

/** The events of a {@link LoadedModule}. */
export interface ModuleEvents {
  /** Something went wrong. If the module cannot go on, `close` follows. No listener is needed. */
  error: [error: Error];
  /** The module has ended, and its nodes are leaving the graph. */
  close: [];
}

/** A running module. It ends when it is closed, when its core closes, or when one of its parts ends. */
export interface LoadedModule extends EventEmitter<ModuleEvents>, AsyncDisposable {
  /** The name in the module's definition, such as `'loopback'`. */
  readonly name: string;
  /** Whether the module has ended. */
  readonly closed: boolean;
  /** Unloads the module, and resolves once all of its parts are closed. Idempotent. */
  close(): Promise<void>;
}

/** Keeps a module's parts, and ends them together. */
export class RunningModule extends Emitter<ModuleEvents> implements LoadedModule {
  readonly #core: Core;
  readonly #ended = new AbortController();
  readonly #parts: ModulePart[] = [];
  readonly #dependant: Dependant = {
    ended: (reason) => this.fail(reason),
    // Each part comes back by itself on a core that reconnects.
    interrupted() {},
    restored() {},
  };
  /** The errors that come before the module's owner can listen. */
  #held?: Error[] = [];
  #lastError?: Error;
  #closing?: Promise<void>;

  constructor(
    core: Core,
    readonly name: string,
  ) {
    super();
    this.#core = core;
    internalsOf(core).dependants.add(this.#dependant);
  }

  get signal(): AbortSignal {
    return this.#ended.signal;
  }

  get closed(): boolean {
    return this.signal.aborted;
  }

  readonly own = <Part extends ModulePart>(part: Part): Part => {
    if (typeof part?.close !== 'function')
      throw new PipeWireError(
        'ERR_INVALID_PLUGIN',
        `The module ${this.name} can own only what has a close(). Await the promise that opens it.`,
      );
    if (this.closed) {
      void this.#closePart(part);
      throw this.signal.reason;
    }
    this.#parts.push(part);
    if (part instanceof EventEmitter) {
      let failure: Error | undefined;
      part.on('error', (error) => this.reportError((failure = toError(error))));
      part.on('close', () => this.fail(failure ?? this.#closure()));
    }
    return part;
  };

  readonly reportError = (error: Error): void => {
    if (this.closed || error === this.#lastError) return;
    this.#lastError = error;
    if (this.#held) this.#held.push(error);
    else this.notify('error', error);
  };

  readonly fail = (reason: Error): void => {
    if (this.closed) return;
    if ((reason as PipeWireError)?.code !== 'ERR_CLOSED') this.reportError(reason);
    this.release();
    const { dependants, cleanUps } = internalsOf(this.#core);
    dependants.delete(this.#dependant);
    this.#ended.abort(reason);
    const closing: Promise<void> = this.#closeParts().then(() => void cleanUps.delete(closing));
    cleanUps.add((this.#closing = closing));
    this.notify('close');
  };

  /** Passes on the errors that were held back, and all that follow. */
  release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const error of held) this.notify('error', error);
  }

  async close(): Promise<void> {
    this.fail(this.#closure());
    await this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #closure(): Error {
    return new PipeWireError('ERR_CLOSED', `The module ${this.name} was closed.`);
  }

  /** One at a time, so that a file outlives the plugin that writes to it. */
  async #closeParts(): Promise<void> {
    for (const part of this.#parts.splice(0).reverse()) await this.#closePart(part);
  }

  async #closePart(part: ModulePart): Promise<void> {
    try {
      await part.close();
    } catch (error) {
      this.notify('error', toError(error));
    }
  }
}
