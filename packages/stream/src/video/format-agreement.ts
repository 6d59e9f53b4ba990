import { setTimeout as sleep } from 'node:timers/promises';
import type { WaitOptions } from '@pipewire-ts/client';
import { Emitter, withDeadline } from '@pipewire-ts/client/internal';
import type { VideoNode } from '@pipewire-ts/engine';
import type { VideoFormatChoice, VideoInfo } from '@pipewire-ts/spa-node';
import { toOffers } from '@pipewire-ts/spa-node/internal';
import type { PipeWireError } from '@pipewire-ts/spa-pod';
import { relaysCapabilities } from '../host/daemon-release.js';
import type { LifeCycle } from '../host/life-cycle.js';
import { linkStates } from '../routing/link-states.js';
import type { Router } from '../routing/router.js';
import { candidatesFor } from '../routing/target.js';
import {
  explainMismatch,
  hasNoMatch,
  isMismatch,
  isRefusal,
  type Meeting,
} from './format-mismatch.js';

/** Longer than two ends that have a format in common usually take to agree on it. */
const NEGOTIATION_MS = 1000;
const MAX_COMPARISONS = 10;

/** Follows how a video stream and its peer agree on a format, and finds out why when they cannot. */
export class FormatAgreement extends Emitter<{ format: [info: VideoInfo] }> {
  #agreements = 0;

  constructor(
    private readonly life: LifeCycle<VideoNode>,
    private readonly router: Pick<Router, 'target' | 'peerNode' | 'links' | 'media'>,
  ) {
    super();
    const { node } = life;
    life.clarifyErrors((error) => this.#clarify(error));
    let reported: unknown;
    // Ahead of the life cycle's waits, which look at the count.
    node.prependListener('update', () => {
      const { bufferSet } = node.port;
      if (!bufferSet || bufferSet === reported) return;
      reported = bufferSet;
      this.#agreements++;
      this.notify('format', bufferSet.info);
    });
  }

  get info(): VideoInfo | undefined {
    return this.life.node.port.bufferSet?.info;
  }

  /** Changes what the stream offers. If the stream is linked, this waits for a new agreement. */
  async offer(
    choice: VideoFormatChoice | readonly VideoFormatChoice[],
    limits: WaitOptions,
  ): Promise<void> {
    const { life } = this;
    const { node } = life;
    life.checkOpen();
    const offers = toOffers([choice].flat(), node.side);
    const before = this.#agreements;
    const wasLinked = node.port.format !== undefined;
    node.offer(offers);
    await life.published();
    if (!wasLinked) return;
    await withDeadline(
      limits,
      () => 'the peer to agree on the new format',
      () => this.unlessMismatched(life.until(() => this.#agreements > before && node.flowing)),
    );
  }

  /**
   * Waits for `agreement`, but fails if the two ends turn out to have no format in common.
   * WirePlumber 0.4 can let a link fail without a word, so a long wait is a reason to compare.
   */
  async unlessMismatched(agreement: Promise<void>): Promise<void> {
    const over = new AbortController();
    const compare = async (): Promise<void> => {
      for (let round = 0; round < MAX_COMPARISONS; round++) {
        await sleep(NEGOTIATION_MS, undefined, { signal: over.signal });
        if (await this.#cannotAgree()) throw await explainMismatch(this.life.core, this.#meeting);
      }
      await agreement;
    };
    await Promise.race([agreement, compare()]).finally(() => over.abort());
  }

  get #meeting(): Meeting {
    const { side, port } = this.life.node;
    const peer = this.router.target ?? this.router.peerNode;
    const peers = peer ? [peer] : candidatesFor(this.life.core, this.router.media.kind);
    return { side, ours: port.entries, peers, refusedDmaBufs: port.refusedDmaBufs };
  }

  #clarify(error: PipeWireError): Promise<Error> | undefined {
    const { core, node } = this.life;
    const meeting = this.#meeting;
    if (isMismatch(error) || (meeting.refusedDmaBufs && isRefusal(error)))
      return explainMismatch(core, meeting, error);
    // A peer shows its DMA-BUF formats only while it knows the stream's devices.
    const mayHide = node.port.dmaBuf && relaysCapabilities(core);
    if (error.code !== 'ERR_DESTROYED' || mayHide) return undefined;
    return hasNoMatch(core, meeting).then((isCause) =>
      isCause ? explainMismatch(core, meeting, error) : error,
    );
  }

  async #cannotAgree(): Promise<boolean> {
    const { dmaBuf, refusedDmaBufs } = this.life.node.port;
    // A peer shows its DMA-BUF formats only once it knows the stream's devices.
    if (dmaBuf && !(await this.#hasFailedLink())) return false;
    return refusedDmaBufs || hasNoMatch(this.life.core, this.#meeting);
  }

  async #hasFailedLink(): Promise<boolean> {
    const states = await linkStates(this.life.core, this.router.links);
    return states.some(({ link }) => link.state === 'error');
  }
}
