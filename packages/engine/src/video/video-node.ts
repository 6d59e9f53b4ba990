import { FrameRelay, releaseHandle, type CycleSnapshot } from '@pipewire-ts/native-core/internal';
import type { DriverMode } from '@pipewire-ts/spa-node';
import type { FormatOffer } from '@pipewire-ts/spa-node/internal';
import type { Direction } from '@pipewire-ts/spa-pod';
import { leaseDataLoop } from '../graph/loop-lease.js';
import { ParamSet } from '../graph/param-set.js';
import { StreamNode } from '../graph/stream-node.js';
import type { BufferSet } from './buffer-set.js';
import { cameraModes } from './camera-modes.js';
import { VideoPort, type VideoPortOptions } from './video-port.js';

/** A node with one video port, whose frames wait in their buffers. */
export abstract class VideoNode extends StreamNode {
  readonly params = new ParamSet({ EnumFormat: 'read' });
  readonly port: VideoPort;
  protected readonly relay = new FrameRelay();
  /** Has the node's reader or writer try again. */
  protected wakeUser?: () => void;

  constructor(direction: Direction, options: VideoPortOptions, driver: DriverMode | undefined) {
    super(direction);
    this.#listModes(options.offers);
    this.port = new VideoPort(direction, 0, { 'port.name': direction }, options, {
      changed: () => {
        this.emit('portChanged', this.port);
        this.emit('update');
      },
      failed: (error) => this.emit('failed', error),
      retiring: (set) => this.retiring(set),
    });
    this.replacePorts(direction, [this.port]);
    this.runOn(leaseDataLoop(this.relay.processor, driver, () => this.attend()));
  }

  override onBell(listener: () => void): void {
    this.wakeUser = listener;
    super.onBell(this.rung.bind(this));
  }

  setParam(): void {}

  /** Replaces the offered formats, and has the links negotiate again. */
  offer(offers: FormatOffer[]): void {
    this.#listModes(offers);
    this.port.renegotiate(offers);
  }

  override close(): Promise<void> {
    const closing = super.close();
    this.port.dmaBuf?.close();
    releaseHandle(this.relay.processor);
    return closing;
  }

  /** Called just before the port releases this set of buffers. */
  protected abstract retiring(set: BufferSet): void;

  protected attend(): void {
    this.emit('update');
  }

  protected rung(): void {
    this.wakeUser?.();
  }

  /** Always true: video needs no sample rate, and a camera's clock may have none. */
  protected override get hasClock(): boolean {
    return true;
  }

  protected override get period(): number {
    return this.port.framePeriod;
  }

  protected flow(): Partial<CycleSnapshot> {
    if (this.flowing) return {};
    const held = [{ ...this.port.snapshot(), frames: undefined }];
    return this.side === 'input' ? { inputs: held } : { outputs: held };
  }

  #listModes(offers: readonly FormatOffer[]): void {
    if (this.side === 'input') return;
    this.params.set('EnumFormat', ...cameraModes(offers));
    this.emit('params');
  }
}
