import type { Core, PropsInit, WaitOptions } from '@pipewire-ts/client';
import { invalidArgument, liveSession, withDeadline } from '@pipewire-ts/client/internal';
import type { DmaBufSupport, VideoFormatChoice, VideoInfo } from '@pipewire-ts/spa-node';
import { toOffers, type VideoNode, type VideoPortOptions } from '@pipewire-ts/spa-node/internal';
import { relaysCapabilities } from '../host/daemon-release.js';
import { checkInteger, checkNodeOptions } from '../host/node-options.js';
import {
  RoutedStream,
  type RoutedStreamEvents,
  type TargetOptions,
} from '../host/routed-stream.js';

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

const TARGET_KINDS = {
  input: {
    name: 'video capture',
    classes: /^(Video\/Source|Stream\/Output\/Video)/,
    device: 'videoSource' as const,
  },
  output: { name: 'video output', classes: /^(Video\/Sink|Stream\/Input\/Video)/ },
};

/** Checks the options and fills in the defaults. */
export function portOptions(
  core: Core,
  options: VideoOptions,
  allocates: boolean,
): VideoPortOptions {
  liveSession(core);
  checkNodeOptions(options);
  const { formats = [options], buffers = 8, dmaBuf } = options;
  checkInteger('buffers', buffers, 2, 64);
  if (dmaBuf !== undefined && typeof dmaBuf?.attach !== 'function')
    throw invalidArgument('dmaBuf', 'a result of dmaBufSupport()', dmaBuf);
  return { offers: toOffers(formats), buffers, allocates, dmaBuf };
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
    const offers = toOffers([choice].flat());
    const { port } = this.#node;
    const before = this.#negotiations;
    const wasLinked = port.format !== undefined;
    port.renegotiate(offers);
    await this.published();
    if (!wasLinked) return;
    await withDeadline(
      limits,
      () => 'the peer to agree on the new format',
      () => this.until(() => this.#negotiations > before && this.flowing),
    );
  }

  /** @internal */
  protected mediaProps(): PropsInit {
    const { dmaBuf } = this.#node.port;
    if (!relaysCapabilities(this.core)) dmaBuf?.setPeers([{}]);
    this.holdBack(dmaBuf?.ready === false);
    return this.streamProps('Video', this.#name);
  }
}
