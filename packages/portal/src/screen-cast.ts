import { EventEmitter } from 'node:events';
import type { Core } from '@pipewire-ts/client';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { checkVideoOptions, openVideoCapture, type CapturedFrame } from '@pipewire-ts/stream';
import { checkLimits } from './options.js';
import { newToken, Portal } from './portal.js';
import { checkChoice, selectionFor, type ScreenCastOptions } from './screen-choice.js';
import { ScreenCastSource, type StreamDetails } from './screen-source.js';

/** The events of a {@link ScreenCast}. */
export interface ScreenCastEvents {
  /** The share has ended, from either side. */
  close: [];
}

/**
 * How long the compositor gets to remove its nodes once the session has closed. That ends the streams
 * gently, where closing them would take away a frame that is in use.
 */
const REMOVAL_MS = 1000;

/**
 * The monitors and windows that the user has chosen to share. An open cast keeps the process alive.
 */
export class ScreenCast extends EventEmitter<ScreenCastEvents> {
  /** The shared monitors and windows: one, or with `multiple` as many as the user has chosen. */
  sources: readonly ScreenCastSource[] = [];
  /**
   * With `persist`, and if the user has agreed: the `restoreToken` for the next cast. A token works
   * only once.
   */
  restoreToken?: string;
  readonly #portal: Portal;
  #core?: Core;
  #removal?: NodeJS.Timeout;
  #closed = false;

  /** @internal */
  constructor(portal: Portal) {
    super();
    this.#portal = portal;
  }

  /** Whether the share has ended. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * Gives the first source's frames until either side ends the share. Each is released when the
   * loop goes on. Leaving the loop closes the whole cast.
   */
  async *[Symbol.asyncIterator](): AsyncGenerator<CapturedFrame, void> {
    try {
      yield* this.sources[0];
    } finally {
      await this.close();
    }
  }

  /** Ends the share, and releases all frames. Idempotent. */
  async close(): Promise<void> {
    await Promise.all([...this.sources.map(({ stream }) => stream.close()), this.#end()]);
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  async start(options: ScreenCastOptions, opening: AbortController): Promise<void> {
    const portal = this.#portal;
    const selection = await selectionFor(portal, options);
    const token = newToken();
    const session = portal.pathOf('session', token);
    portal.adoptSession(session, () => {
      // The portal then never answers a request that is under way.
      const message = 'The desktop has ended the share before it began.';
      opening.abort(new PipeWireError('ERR_PORTAL', message));
      this.#removal = setTimeout(() => void this.close(), REMOVAL_MS).unref();
    });
    await portal.request('CreateSession', [''], { session_handle_token: ['s', token] });
    // Some desktops ask the user here, and others at the start.
    await portal.request('SelectSources', ['o', session], selection, { asksUser: true });
    const parent = options.parentWindow ?? '';
    const started = await portal.request('Start', ['os', session, parent], {}, { asksUser: true });
    const { streams = [], restore_token: restoreToken } = started as {
      streams?: [node: number, details: StreamDetails][];
      restore_token?: string;
    };
    if (streams.length === 0)
      throw new PipeWireError('ERR_PORTAL', 'The ScreenCast portal has started with no stream.');
    this.restoreToken = restoreToken;
    if (restoreToken && options.persist === 'process') portal.lease.keep();

    const core = (this.#core = await portal.openRemote(['o', session]));
    const picturesOnly = options.cursor !== 'metadata';
    this.sources = await Promise.all(
      streams.map(async ([node, details]) => {
        const target = details['pipewire-serial']?.toString() ?? node;
        const stream = await openVideoCapture(core, { ...options, picturesOnly, target });
        return new ScreenCastSource(stream, details);
      }),
    );
    const endWithLast = (): void =>
      void (this.sources.every(({ stream }) => stream.closed) && this.#end());
    for (const { stream } of this.sources) stream.once('close', endWithLast);
    endWithLast();
  }

  async #end(): Promise<void> {
    const wasOpen = !this.#closed;
    this.#closed = true;
    clearTimeout(this.#removal);
    this.#portal.close();
    const closing = this.#core?.close();
    if (wasOpen) queueMicrotask(() => this.emit('close'));
    await closing;
  }
}

/**
 * Lets the user choose what to share, and resolves once its frames flow.
 * @throws `ERR_NO_PORTAL` on a desktop without the portal, `ERR_CANCELLED` if the user cancels the
 * dialog, `ERR_DENIED` if the desktop forbids sharing, or `ERR_PORTAL` if the portal fails.
 * @example
 * ```ts
 * for await (const frame of await openScreenCast({ framerate: 30 })) encode(frame.toI420());
 * ```
 */
export async function openScreenCast(options: ScreenCastOptions = {}): Promise<ScreenCast> {
  checkLimits(options);
  checkChoice(options);
  checkVideoOptions(options);
  const opening = new AbortController();
  const signal = AbortSignal.any([opening.signal, ...(options.signal ? [options.signal] : [])]);
  const cast = new ScreenCast(await Portal.open('ScreenCast', { ...options, signal }));
  try {
    await cast.start({ ...options, signal }, opening);
    return cast;
  } catch (error) {
    await cast.close();
    throw error;
  }
}
