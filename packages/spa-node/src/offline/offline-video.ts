import { isDeepStrictEqual } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { DATA_TYPES, META_TYPES } from '@pipewire-ts/spa-pod/internal';
import type { VideoPortDeclaration } from '../plugin/port-types.js';
import type { RuntimePort } from '../runtime/port-table.js';
import type { Runtime } from '../runtime/runtime.js';
import type { VideoView } from '../runtime/video-views.js';
import { sharedBlock } from '../video/buffer-params.js';
import { FrameBuffer } from '../video/frame-buffer.js';
import { isPixelFormat } from '../video/pixel-formats.js';
import { toOffers, toVideoInfo, type VideoInfo } from '../video/video-format.js';

/** A video frame that goes into or comes out of {@link OfflineNode.run}. */
export interface OfflinePicture extends Pick<VideoInfo, 'format' | 'width' | 'height'> {
  /**
   * The planes of a raw picture, laid out as {@link planeLayout} says, or a compressed frame's
   * bytes.
   */
  data: Uint8Array;
}

const HEADER_BYTES = 32;

/** Stands in for the links of a plugin's video ports. An output gets the format that it prefers. */
export class OfflineVideo {
  readonly #links = new WeakMap<RuntimePort, { info: VideoInfo; buffers: FrameBuffer[] }>();

  constructor(private readonly runtime: Runtime) {}

  /**
   * Sets up a port before a cycle. Call it for inputs first, so that outputs can follow their
   * format.
   */
  prepare(port: RuntimePort, picture: OfflinePicture | undefined): void {
    const slot = this.#slotOf(port).fill(0);
    if (port.direction === 'output')
      return void this.#link(port, (port.details as VideoPortDeclaration).formats);
    if (!picture) return;
    const { format, width, height, data } = picture;
    const {
      info,
      buffers: [buffer],
    } = this.#link(port, [{ format, width, height }]);
    const { size, stride } = sharedBlock(info);
    if (isPixelFormat(format) ? data.length !== size : data.length > size)
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        `A ${width}x${height} ${format} picture has ${size} bytes, not ${data.length}.`,
      );
    buffer.bytes(0).set(data);
    buffer.setChunk(0, { offset: 0, size: data.length, stride, flags: 0 });
    buffer.markSent();
    slot[0] = 1;
  }

  /** What an output has sent in the cycle. */
  take(port: RuntimePort): OfflinePicture | undefined {
    const [sent, id] = this.#slotOf(port);
    const link = this.#links.get(port);
    if (!sent || !link) return undefined;
    const { format, width, height } = link.info;
    return {
      format,
      width,
      height,
      data: link.buffers[id].bytes(0).slice(0, link.buffers[id].chunk(0).size),
    };
  }

  #slotOf(port: RuntimePort): Uint32Array {
    const { buffer, byteOffset } = this.runtime.ports.slotOf(port);
    return new Uint32Array(buffer, byteOffset, 2);
  }

  #link(
    port: RuntimePort,
    formats: VideoPortDeclaration['formats'] = [{}],
  ): { info: VideoInfo; buffers: FrameBuffer[] } {
    const info = toVideoInfo(toOffers(formats)[0].entries[0])!;
    const old = this.#links.get(port);
    if (old && isDeepStrictEqual(old.info, info)) return old;
    this.runtime.obey({ type: 'format', slot: port.slot, format: info });
    const block = sharedBlock(info);
    const layout = {
      area: { fd: -1, offset: 0, size: 0 },
      metas: [{ type: META_TYPES.Header, size: HEADER_BYTES }],
      blocks: [{ type: DATA_TYPES.MemPtr, fd: -1, offset: 0, size: block.size, flags: 0 }],
    };
    const buffers = [0, 1].map(
      () =>
        new FrameBuffer(layout, (_fd, _offset, size) => ({
          bytes: new Uint8Array(size),
          release() {},
        })),
    );
    for (const buffer of buffers) buffer.setChunk(0, { offset: 0, flags: 0, ...block });
    (port.view as VideoView).setBuffers(1, info, buffers);
    this.#links.set(port, { info, buffers });
    return { info, buffers };
  }
}
