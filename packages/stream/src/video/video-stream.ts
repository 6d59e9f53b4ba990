import { setTimeout as sleep } from 'node:timers/promises';
import type { Core, Props, PropsInit, WaitOptions } from '@pipewire-ts/client';
import { invalidArgument, liveSession, withDeadline } from '@pipewire-ts/client/internal';
import type { VideoNode, VideoPortOptions } from '@pipewire-ts/engine';
import type { DmaBufSupport, VideoFormatChoice, VideoInfo } from '@pipewire-ts/spa-node';
import { toOffers } from '@pipewire-ts/spa-node/internal';
import type { Direction, PipeWireError } from '@pipewire-ts/spa-pod';
import { relaysCapabilities } from '../host/daemon-release.js';
import { checkInteger, checkNodeOptions } from '../host/node-options.js';
import {
  RoutedStream,
  type RoutedStreamEvents,
  type TargetOptions,
} from '../host/routed-stream.js';
import { candidatesFor, isTrue } from '../host/target.js';
import { infoOf } from '../routing/link-states.js';
import {
  explainMismatch,
  hasNoMatch,
  isMismatch,
  isRefusal,
  type Meeting,
} from './format-mismatch.js';

/** The options of every video stream. Nothing converts video: the two ends need a common format. */
export interface VideoOptions extends TargetOptions, VideoFormatChoice {
  /** Several choices in the order of preference, in place of `format`, `width` and the rest. */
  formats?: readonly VideoFormatChoice[];
  /** How many buffers to ask for, from 2 to 64; 8 by default. The daemon usually allows 16. */
  buffers?: number;
  /** From `dmaBufSupport` of `@pipewire-ts/drm`. Without it, frames are in shared memory. */
  dmaBuf?: DmaBufSupport;
}

/** The events of every video stream. */
export interface VideoStreamEvents extends RoutedStreamEvents {
  /** The two ends have agreed on a format and have buffers for it, for the first time or anew. */
  format: [info: VideoInfo];
}

/** Longer than two ends that have a format in common usually take to agree on it. */
const NEGOTIATION_MS = 1000;
const MAX_COMPARISONS = 10;
const TARGET_KINDS = {
  input: {
    name: 'video capture',
    classes: /^(Video\/Source|Stream\/Output\/Video)/,
    device: 'videoSource' as const,
  },
  output: { name: 'video output', classes: /^(Video\/Sink|Stream\/Input\/Video)/ },
};

/**
 * Checks options as opening a video stream would, for a program that has to ask the user first.
 * @throws `ERR_INVALID_ARGUMENT`
 */
export function checkVideoOptions(options: VideoOptions): void {
  checkNodeOptions(options);
  const { formats = [options], buffers = 2, dmaBuf } = options;
  checkInteger('buffers', buffers, 2, 64);
  if (dmaBuf !== undefined && typeof dmaBuf?.attach !== 'function')
    throw invalidArgument('dmaBuf', 'a result of dmaBufSupport()', dmaBuf);
  toOffers(formats);
}

/** Checks the options and fills in the defaults. */
export function portOptions(
  core: Core,
  options: VideoOptions,
  direction: Direction,
  allocates = false,
): VideoPortOptions {
  liveSession(core);
  checkVideoOptions(options);
  const { formats = [options], buffers = 8, dmaBuf } = options;
  return { offers: toOffers(formats, direction), buffers, allocates, dmaBuf };
}

/** What a video source needs for browsers and the Camera portal to list it. */
export function cameraProps(description: string): PropsInit {
  return { 'media.class': 'Video/Source', 'media.role': 'Camera', 'node.description': description };
}

/** What video capture and output have in common. */
export abstract class VideoStream<
  Events extends VideoStreamEvents & Record<keyof Events, unknown[]>,
> extends RoutedStream<Events> {
  readonly #node: VideoNode;
  readonly #name?: string;
  #negotiations = 0;

  /** @internal */
  constructor(core: Core, node: VideoNode, options: TargetOptions) {
    super(core, node, options, TARGET_KINDS[node.side]);
    this.#node = node;
    this.#name = options.name;
    let reported: unknown;
    node.prependListener('update', () => {
      // Until the peer's capability is known, a link must not settle for the minimal formats.
      this.holdBack(node.port.dmaBuf?.ready === false);
      const { bufferSet } = node.port;
      if (!bufferSet || bufferSet === reported) return;
      reported = bufferSet;
      this.#negotiations++;
      (this as VideoStream<VideoStreamEvents>).notify('format', bufferSet.info);
    });
  }

  /** The format in use; undefined while there is no link, or it is negotiating. */
  get info(): VideoInfo | undefined {
    return this.#node.port.bufferSet?.info;
  }

  /**
   * Changes what the stream offers. If it is linked, this resolves once both ends have agreed
   * again. If they cannot, the link fails, and the session manager ends the stream.
   */
  async setFormat(
    choice: VideoFormatChoice | readonly VideoFormatChoice[],
    limits: WaitOptions = {},
  ): Promise<void> {
    this.checkOpen();
    const offers = toOffers([choice].flat(), this.#node.side);
    const before = this.#negotiations;
    const wasLinked = this.#node.port.format !== undefined;
    this.#node.offer(offers);
    await this.published();
    if (!wasLinked) return;
    await withDeadline(
      limits,
      () => 'the peer to agree on the new format',
      () => this.#unlessMismatched(this.until(() => this.#negotiations > before && this.flowing)),
    );
  }

  /** @internal */
  protected mediaProps(): PropsInit {
    const { dmaBuf } = this.#node.port;
    if (!relaysCapabilities(this.core)) dmaBuf?.setPeers([{}]);
    this.holdBack(dmaBuf?.ready === false);
    return this.streamProps('Video', this.#name);
  }

  /**
   * A stream that is to drive needs a priority only to outrank a target that drives too.
   * @internal
   */
  protected override async configure(props: Props): Promise<Props> {
    const rival =
      this.#node.driverMode && this.target && (await infoOf(this.core, this.target, 'Node'));
    const outranks = rival && isTrue(rival.props['node.driver']);
    return super.configure({ ...(outranks && { 'priority.driver': '1' }), ...props });
  }

  /** @internal */
  protected override clarify(error: PipeWireError): Promise<Error> | undefined {
    const meeting = this.#meeting;
    if (isMismatch(error) || (meeting.refusedDmaBufs && isRefusal(error)))
      return explainMismatch(this.core, meeting, error);
    // A peer shows its DMA-BUF formats only while it knows the stream's devices.
    const mayHide = this.#node.port.dmaBuf && relaysCapabilities(this.core);
    if (error.code !== 'ERR_DESTROYED' || mayHide) return super.clarify(error);
    return hasNoMatch(this.core, meeting).then((isCause) =>
      isCause ? explainMismatch(this.core, meeting, error) : error,
    );
  }

  /** @internal */
  protected override settle(): Promise<void> {
    return this.#unlessMismatched(super.settle());
  }

  get #meeting(): Meeting {
    const { side, port } = this.#node;
    const peer = this.target ?? this.lastPeer;
    const peers = peer ? [peer] : candidatesFor(this.core, TARGET_KINDS[side]);
    return { side, ours: port.entries, peers, refusedDmaBufs: port.refusedDmaBufs };
  }

  /** WirePlumber 0.4 can let a link fail without a word, so a long wait is a reason to compare. */
  async #unlessMismatched(agreement: Promise<void>): Promise<void> {
    const over = new AbortController();
    const compare = async (): Promise<void> => {
      for (let round = 0; round < MAX_COMPARISONS; round++) {
        await sleep(NEGOTIATION_MS, undefined, { signal: over.signal });
        if (await this.#cannotAgree()) throw await explainMismatch(this.core, this.#meeting);
      }
      await agreement;
    };
    await Promise.race([agreement, compare()]).finally(() => over.abort());
  }

  async #cannotAgree(): Promise<boolean> {
    const { dmaBuf, refusedDmaBufs } = this.#node.port;
    // A peer shows its DMA-BUF formats only once it knows the stream's devices.
    if (dmaBuf && !(await this.hasFailedLink())) return false;
    return refusedDmaBufs || hasNoMatch(this.core, this.#meeting);
  }
}
