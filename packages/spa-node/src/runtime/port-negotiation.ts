import type { VideoPortDeclaration } from '../plugin/port-types.js';
import type { DmaBufAllocation, DmaBufSession, DmaBufSupport } from '../video/dma-buf-support.js';
import type { FrameBuffer } from '../video/frame-buffer.js';
import { dmaBufBlocks, dmaBufChunks } from '../video/own-blocks.js';
import { toOffers, type VideoInfo } from '../video/video-format.js';
import { duplicator } from '../worker/lent-files.js';
import type { AllocatedBuffer, NegotiationState, PortState } from '../worker/messages.js';

/**
 * A video port's negotiation of DMA-BUFs. It runs on the plugin's worker, because a graphics
 * context can be used only on the thread that made it.
 */
export class PortNegotiation {
  readonly session: DmaBufSession;
  /** Resolves once the port has formats to offer, or has failed. */
  readonly prepared: Promise<void>;
  /** An output's new buffers, kept from `allocate` until `attach`. */
  readonly #allocations: DmaBufAllocation[] = [];
  #changes = 0;

  constructor(
    support: DmaBufSupport,
    private readonly port: PortState,
    host: { changed(): void; failed(error: Error): void },
  ) {
    let settle!: () => void;
    this.prepared = new Promise((resolve) => (settle = resolve));
    this.session = support.attach({
      direction: port.direction,
      changed: () => {
        this.#changes++;
        host.changed();
        settle();
      },
      failed: (error) => {
        host.failed(error);
        settle();
      },
    });
  }

  /** What the port on the host's thread has to publish. */
  describe(): NegotiationState {
    const { session } = this;
    const { formats = [{}] } = this.port.details as VideoPortDeclaration;
    return {
      capability: session.capability,
      entries: session.ready ? session.offers(toOffers(formats, this.port.direction)) : undefined,
      takesCameraBuffers: session.takesCameraBuffers,
      changes: this.#changes,
    };
  }

  /** The fds in the result are duplicates. */
  allocate(info: VideoInfo, count: number, withTimelines: boolean): AllocatedBuffer[] {
    this.#discard();
    try {
      while (this.#allocations.length < count)
        this.#allocations.push(this.session.allocate(info, withTimelines));
    } catch (error) {
      this.#discard();
      throw error;
    }
    const duplicate = duplicator();
    return this.#allocations.map((allocation) => ({
      blocks: dmaBufBlocks(allocation, info).map(duplicate),
      chunks: dmaBufChunks(allocation),
    }));
  }

  /** Gives an output's new buffers what `allocate` has made for them. */
  attach(buffers: readonly FrameBuffer[]): void {
    for (const buffer of buffers) buffer.attachment = this.#allocations.shift();
  }

  close(): void {
    this.#discard();
    this.session.close();
  }

  #discard(): void {
    for (const allocation of this.#allocations.splice(0)) allocation.close();
  }
}
