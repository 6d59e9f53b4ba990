import type { PixelFormat, VideoInfo } from '@pipewire-ts/spa-node';
import {
  PIXEL_FORMATS,
  type Agreement,
  type DmaBufAllocation,
  type DmaBufAttachment,
  type DmaBufPort,
  type DmaBufSession,
  type FormatOffer,
  type ReceivedBuffer,
} from '@pipewire-ts/spa-node/internal';
import { isChoice, PipeWireError, type VideoFormat } from '@pipewire-ts/spa-pod';
import { fourccOf } from '../fourcc.js';
import { MODIFIER_LINEAR } from '../modifier.js';
import { checkMappable } from './attachment.js';
import { BufferMaker } from './buffers.js';
import { Candidates } from './candidates.js';
import { writeCapability } from './capability.js';
import { planDevices, type PlannedDevice } from './device-plan.js';
import type { AllocationRequest, DeviceFormat, DmaBufOptions } from './options.js';

/** A peer that keeps asking for another modifier gets no more after this many. */
const MAX_FIXATIONS = 16;

const linearFormats = (): DeviceFormat[] =>
  (Object.keys(PIXEL_FORMATS) as PixelFormat[])
    .filter((format) => fourccOf(format) !== undefined)
    .map((format) => ({ format, modifiers: [MODIFIER_LINEAR] }));

/** One port's negotiation of a device, a format and a modifier. */
export class Negotiation implements DmaBufSession {
  readonly capability: Record<string, string>;
  readonly manualSync: boolean;
  ready = false;
  takesCameraBuffers = true;
  readonly #buffers: BufferMaker;
  readonly #asked = new Map<bigint, Promise<void> | undefined>();
  readonly #candidates = new Map<bigint, Candidates>();
  #offered: PlannedDevice[] = [];
  #plan?: string;
  /** The device that the entries without one stand for. */
  #assumed?: bigint;
  /** That of the negotiated format. */
  #device: PlannedDevice;
  #fixed?: PlannedDevice & { format: PixelFormat; modifier: bigint };
  #fixations = 0;
  #lastFailure?: Error;
  #closed = false;

  constructor(
    private readonly port: DmaBufPort,
    private readonly devices: readonly bigint[],
    private readonly options: DmaBufOptions,
  ) {
    this.capability = writeCapability(port.direction === 'output' ? devices : undefined);
    this.manualSync = options.manualSync === true;
    this.#buffers = new BufferMaker(options);
    this.#device = { deviceId: devices[0] ?? 0n };
  }

  setPeers(capabilities: Record<string, string>[]): void {
    if (capabilities.length === 0) this.#forgetPeers();
    const offered = planDevices(this.devices, capabilities);
    const plan = offered.map(({ deviceId, name }) => `${deviceId} ${name}`).join();
    if (plan === this.#plan) return;
    this.#plan = plan;
    const adopt = (): void => {
      if (plan !== this.#plan || this.#closed) return;
      this.#offered = offered;
      this.ready = true;
      this.port.changed();
    };
    try {
      const pending = offered.flatMap(({ deviceId }) => this.#ask(deviceId) ?? []);
      if (pending.length === 0) adopt();
      else Promise.all(pending).then(adopt).catch(this.port.failed);
    } catch (error) {
      this.port.failed(error as Error);
    }
  }

  offers(wanted: readonly FormatOffer[]): VideoFormat[] {
    const named = this.#offered.filter(({ name }) => name !== undefined);
    // A peer that announces negotiation may still name no device, as GNOME 51 does.
    const assumed = this.#offered.find((device) => this.#entries(wanted, [device]).length > 0);
    this.#assumed = assumed?.deviceId;
    const entries = [
      ...this.#entries(wanted, named),
      ...this.#entries(wanted, assumed ? [{ deviceId: assumed.deviceId }] : []),
    ];
    const plain = wanted.flatMap((offer) => offer.entries);
    // Refusing a camera's buffers changes no format, and a daemon may start over only for a new list.
    const repeated = this.takesCameraBuffers ? [] : plain.slice(-1);
    if (this.options.sharedMemory !== false) return [...entries, ...plain, ...repeated];
    if (entries.length === 0) {
      const message = 'No device and modifier is left that both ends can use for DMA-BUFs.';
      const error = new PipeWireError('ERR_UNSUPPORTED', message, { cause: this.#lastFailure });
      queueMicrotask(() => this.port.failed(error));
    }
    return entries;
  }

  agree(info: VideoInfo): Agreement | undefined {
    this.#device = this.#offered.find(
      ({ name }) => name !== undefined && name === info.deviceId,
    ) ?? {
      deviceId: this.#assumed ?? this.#device.deviceId,
    };
    const request = this.#requestFor(info);
    const open = info.details.propertyFlags?.modifier?.includes('dontFixate');
    const explicitSync = this.#buffers.syncDevice(request.deviceId) !== undefined;
    if (this.port.direction === 'input') return open ? undefined : { explicitSync };
    try {
      if (open && ++this.#fixations > MAX_FIXATIONS)
        throw new PipeWireError(
          'ERR_PROTOCOL',
          'The consumer accepts none of the modifiers that it offers.',
        );
      // Only the allocator knows which modifier is best, and how many planes that has.
      const { attachment, modifier } = this.#buffers.allocate(request, false);
      const planes = attachment.planes.length;
      attachment.close();
      if (!open) return { planes, explicitSync };
      this.#fixed = { ...this.#device, format: request.format, modifier };
      this.port.changed();
    } catch (error) {
      this.#giveUp(request, error);
    }
    return undefined;
  }

  allocate(info: VideoInfo, withTimelines: boolean): DmaBufAllocation {
    this.#fixations = 0;
    return this.#buffers.allocate(this.#requestFor(info), withTimelines).attachment;
  }

  admit(info: VideoInfo, fds: readonly number[]): void {
    // The daemon imposes the format that a producer has agreed on with another consumer.
    if (!this.#takes(info)) throw this.#unusable();
    try {
      if (this.#reads(info)) fds.forEach(checkMappable);
    } catch (error) {
      // A tiled layout would be of no more use to the CPU.
      for (const candidates of this.#candidates.values()) candidates.keepLinear();
      this.#refuse(info, error);
    }
  }

  import(info: VideoInfo, buffer: ReceivedBuffer): DmaBufAttachment | undefined {
    // Frames go on coming until the link has negotiated again.
    if (!this.#takes(info)) return undefined;
    const deviceId = info.modifier === undefined ? undefined : this.#device.deviceId;
    try {
      return this.#buffers.import(deviceId, info, buffer);
    } catch (error) {
      return void this.#refuse(info, error);
    }
  }

  close(): void {
    this.#closed = true;
    this.#buffers.close();
  }

  /** What has failed with one peer may work with the next. */
  #forgetPeers(): void {
    for (const candidates of this.#candidates.values()) candidates.forgetFailures();
    this.takesCameraBuffers = true;
    this.#plan = this.#fixed = this.#lastFailure = undefined;
    this.#fixations = 0;
  }

  /** Gives a promise while the user's callback is still at work. */
  #ask(deviceId: bigint): Promise<void> | undefined {
    if (!this.#asked.has(deviceId)) {
      const adopt = (formats: readonly DeviceFormat[]): undefined => {
        const linearOnly = this.port.direction === 'input' && this.options.cpuAccess === true;
        this.#candidates.set(deviceId, new Candidates(deviceId, formats, linearOnly));
        this.#asked.set(deviceId, undefined);
      };
      const formats = this.options.formats ? this.options.formats(deviceId) : linearFormats();
      this.#asked.set(deviceId, formats instanceof Promise ? formats.then(adopt) : adopt(formats));
    }
    return this.#asked.get(deviceId);
  }

  /** The devices' entries, after the one that a producer has settled on if that is among them. */
  #entries(wanted: readonly FormatOffer[], devices: PlannedDevice[]): VideoFormat[] {
    const fixed = this.#fixed;
    const of = ({ deviceId, name }: PlannedDevice, only?: typeof fixed): VideoFormat[] =>
      wanted.flatMap((offer) => this.#candidates.get(deviceId)!.entries(offer, name, only));
    const settled = devices.filter(
      ({ deviceId, name }) => deviceId === fixed?.deviceId && name === fixed.name,
    );
    return [...settled.flatMap((one) => of(one, fixed)), ...devices.flatMap((one) => of(one))];
  }

  #requestFor({ format, width, height, details }: VideoInfo): AllocationRequest {
    const { modifier } = details;
    const open = isChoice(modifier) && modifier.choice === 'Enum';
    const modifiers = open ? modifier.values : [isChoice(modifier) ? modifier.default : modifier];
    return {
      deviceId: this.#device.deviceId,
      format: format as PixelFormat,
      width,
      height,
      modifiers: [...new Set(modifiers)].map((value) => BigInt.asUintN(64, value!)),
    };
  }

  #reads({ modifier = MODIFIER_LINEAR }: VideoInfo): boolean {
    return modifier === MODIFIER_LINEAR && (this.options.cpuAccess ?? !this.options.import);
  }

  #takes({ format, modifier }: VideoInfo): boolean {
    if (modifier === undefined) return this.takesCameraBuffers;
    const candidates = this.#candidates.get(this.#device.deviceId);
    return candidates?.modifiersOf(format as PixelFormat).includes(modifier) ?? false;
  }

  #unusable(): Error {
    const message =
      'The producer sends DMA-BUFs that this consumer cannot use. Close its other consumers, or have them use shared memory.';
    return new PipeWireError('ERR_UNSUPPORTED', message, { cause: this.#lastFailure });
  }

  #refuse(info: VideoInfo, cause: unknown): void {
    const { format, modifier } = info;
    if (modifier !== undefined) return this.#giveUp(this.#requestFor(info), cause);
    if (this.options.sharedMemory === false) return this.port.failed(cause as Error);
    this.takesCameraBuffers = false;
    this.#giveUp({ deviceId: 0n, format: format as PixelFormat, modifiers: [] }, cause);
  }

  #giveUp(
    { deviceId, format, modifiers }: Omit<AllocationRequest, 'width' | 'height'>,
    cause: unknown,
  ): void {
    this.#lastFailure = cause instanceof Error ? cause : new Error(String(cause));
    this.#candidates.get(deviceId)?.drop(format, modifiers);
    this.port.changed();
    const error = this.#lastFailure;
    queueMicrotask(() => this.options.onFallback?.(error, { deviceId, format, modifiers }));
  }
}
