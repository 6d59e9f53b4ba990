import type { PixelFormat, VideoInfo } from '@pipewire-ts/spa-node';
import type { DmaBufPlane, ReceivedBuffer } from '@pipewire-ts/spa-node/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { findDrmDevice } from '../device-list.js';
import { DrmDevice } from '../device.js';
import { invalid } from '../errors.js';
import { allocateImage } from '../image.js';
import { MODIFIER_LINEAR, modifierName } from '../modifier.js';
import { Attachment } from './attachment.js';
import type { AllocationRequest, DmaBufOptions } from './options.js';

const MAX_PLANES = 4;

/** Makes and imports a stream's buffers, as the user says or in the default way. */
export class BufferMaker {
  readonly #devices = new Map<bigint, DrmDevice | undefined>();

  constructor(private readonly options: DmaBufOptions) {}

  /** The device whose timelines to use, if explicit sync is possible. */
  syncDevice(deviceId: bigint): DrmDevice | undefined {
    const { explicitSync = true } = this.options;
    const device = explicitSync === true ? this.#open(deviceId) : explicitSync || undefined;
    return device?.supportsTimelines ? device : undefined;
  }

  allocate(
    request: AllocationRequest,
    withTimelines: boolean,
  ): { attachment: Attachment; modifier: bigint } {
    let modifier = MODIFIER_LINEAR;
    const attachment = build('readwrite', (attachment) => {
      let planes: DmaBufPlane[];
      if (this.options.allocate) {
        const made = this.options.allocate(request);
        this.#hold(attachment, made.resource);
        ({ modifier, planes } = made);
      } else {
        const image = allocateImage(request);
        attachment.own(image.buffer);
        ({ planes } = image);
      }
      if (!request.modifiers.includes(modifier))
        throw invalid(
          `one of the modifiers ${request.modifiers.map(modifierName).join(', ')}`,
          modifier,
        );
      if (!(planes?.length >= 1 && planes.length <= MAX_PLANES))
        throw invalid('1 to 4 planes', planes?.length);
      attachment.wrap(planes);
      if (!withTimelines) return;
      const device = this.syncDevice(request.deviceId)!;
      const [acquire, release] = [0, 1].map(() => attachment.own(device.createTimeline()));
      attachment.timelines = { acquire, release };
    });
    return { attachment, modifier };
  }

  /** A camera's buffers have neither a device nor a modifier. */
  import(
    deviceId: bigint | undefined,
    info: VideoInfo,
    { planes, ends, timelineFds }: ReceivedBuffer,
  ): Attachment {
    return build('read', (attachment) => {
      attachment.wrap(planes);
      if (attachment.planes.some(({ size }, i) => size < ends[i]))
        throw new PipeWireError('ERR_PROTOCOL', 'The DMA-BUF is too small for the picture.');
      const { width, height, modifier = MODIFIER_LINEAR } = info;
      const format = info.format as PixelFormat;
      if (this.options.import) {
        this.#hold(
          attachment,
          this.options.import({ deviceId, format, width, height, modifier, planes }),
        );
      } else if (deviceId !== undefined) {
        const device = this.#open(deviceId);
        if (device) attachment.resource = planes.map(({ fd }) => attachment.own(device.import(fd)));
      }
      const device = deviceId === undefined ? undefined : this.syncDevice(deviceId);
      if (!device || timelineFds.length !== 2) return;
      const [acquire, release] = timelineFds.map((fd) => attachment.own(device.importTimeline(fd)));
      attachment.timelines = { acquire, release };
    });
  }

  close(): void {
    for (const device of this.#devices.values()) device?.close();
  }

  #hold(attachment: Attachment, resource: unknown): void {
    attachment.resource = resource;
    attachment.cleanUps.push(() => {
      try {
        this.options.release?.(resource);
      } catch (error) {
        // It is the user's own, and must not leave the other buffers open.
        process.nextTick(() => {
          throw error;
        });
      }
    });
  }

  /** Undefined for one that is not on this machine, or that a sandbox hides. */
  #open(deviceId: bigint): DrmDevice | undefined {
    if (this.#devices.has(deviceId)) return this.#devices.get(deviceId);
    try {
      this.#devices.set(deviceId, findDrmDevice(deviceId) && DrmDevice.open(deviceId));
    } catch {
      this.#devices.set(deviceId, undefined);
    }
    return this.#devices.get(deviceId);
  }
}

function build(mode: 'read' | 'readwrite', fill: (attachment: Attachment) => void): Attachment {
  const attachment = new Attachment(mode);
  try {
    fill(attachment);
    return attachment;
  } catch (error) {
    attachment.close();
    throw error;
  }
}
