import type {
  AddedPort,
  NodeHost,
  NodeInstance,
  OwnBuffer,
  PcmInfo,
  PropValue,
  VideoInfo,
  VideoOutputData,
} from '@pipewire-ts/spa-node';
import { inspect } from 'node:util';
import { Capture } from './capture.js';
import { Controls } from './controls.js';
import type { DeviceFile } from './device-file.js';
import { fourccName } from './fourcc.js';
import { listModes, modeFor, toChoices, type Mode } from './modes.js';

/** A driver with fewer buffers may give no frame, and so no wake-up: a timer then looks for more. */
const ENOUGH_BUFFERS = 3;
const STARVED_SECONDS = 0.02;

type Closable = { close(): void };

/** The running node of one capture device. */
export class Camera implements NodeInstance<unknown, unknown, unknown> {
  readonly #host: NodeHost;
  /** For controls. Frames come through a file of their own, so that closing it frees the device. */
  readonly #file: DeviceFile;
  readonly #modes: Mode[];
  readonly #controls: Controls;
  readonly #port: AddedPort<VideoOutputData>;
  readonly #timer: ReturnType<NodeHost['createTimer']>;
  readonly #controlWatch: Closable;
  #info?: VideoInfo;
  #capture?: Capture;
  #running = false;
  /** It exists while the driver streams. */
  #frameWatch?: Closable;

  constructor(host: NodeHost, file: DeviceFile) {
    this.#host = host;
    this.#file = file;
    const { fourcc } = host.args;
    this.#modes = listModes(file).filter(
      (mode) => fourcc === undefined || fourccName(mode.fourcc).trim() === fourcc,
    );
    if (this.#modes.length === 0) {
      const named = fourcc === undefined ? '' : ` ${inspect(fourcc)}`;
      throw file.unsupported(`has no format${named} that PipeWire can carry`);
    }
    host.setNodeProps({ ...file.props, 'node.description': file.identity.card });
    this.#port = host.addPort('output', 'capture', {
      kind: 'video',
      formats: toChoices(this.#modes),
      props: { 'port.physical': 'true', 'port.terminal': 'true' },
    });
    this.#controls = new Controls(file, host);
    this.#timer = host.createTimer(this.#orFail(() => this.#refill()));
    this.#controlWatch = host.watchFd(
      file.fd,
      { priority: true },
      this.#orFail(() => this.#controls.follow() || this.#controlWatch.close()),
    );
  }

  formatChanged(_port: string, format: VideoInfo | PcmInfo | undefined): void {
    this.#release();
    this.#info = undefined;
    if (!format || !('width' in format)) return;
    this.#capture = this.#open(format);
    this.#info = format;
    this.#resumeSoon();
  }

  allocateBuffers(
    _port: string,
    { info, count, memory }: { info: VideoInfo; count: number; memory: OwnBuffer['memory'][] },
  ): OwnBuffer[] | undefined {
    return this.#file.attempt('get buffers from', () => {
      this.#stopStreaming();
      const capture = (this.#capture ??= this.#open(info));
      this.#resumeSoon();
      return memory.includes('DmaBuf') ? capture.export(count) : capture.copy();
    });
  }

  start(): void {
    this.#running = true;
    if (this.#info) this.#capture ??= this.#open(this.#info);
    this.#file.attempt('start', () => this.#refill());
  }

  process(): void {
    this.#capture?.send(this.#port.data);
  }

  pause(): void {
    this.#running = false;
    this.#file.attempt('stop', () => this.#stopStreaming());
  }

  suspend(): void {
    this.#running = false;
    this.#release();
  }

  propsChanged(changes: Record<string, PropValue | undefined>): void {
    this.#controls.write(changes);
  }

  destroy(): void {
    this.suspend();
    this.#timer.close();
    this.#controlWatch.close();
    this.#file.close();
  }

  #open(info: VideoInfo): Capture {
    const mode = modeFor(this.#modes, info);
    if (!mode)
      throw this.#file.unsupported(`has no ${info.format} at ${info.width}x${info.height}`);
    return new Capture(this.#file.path, mode, info);
  }

  readonly #onFrame = this.#orFail(() => {
    if (this.#capture?.receive()) this.#host.startCycle();
    this.#refill();
  });

  #refill(): void {
    const capture = this.#capture;
    if (!capture || !this.#running) return;
    const queued = capture.refill(this.#port.data);
    if (capture.exports && queued < ENOUGH_BUFFERS)
      this.#timer.setAt(this.#host.now() + STARVED_SECONDS);
    // Until it has had a buffer, the fd reports an error.
    if (this.#frameWatch || queued === 0) return;
    capture.start();
    this.#frameWatch = this.#host.watchFd(capture.file.fd, { readable: true }, this.#onFrame);
  }

  /** Not at once: whether a new buffer is free can be asked only when the host has it. */
  #resumeSoon(): void {
    if (this.#running) this.#timer.setAt(this.#host.now() + STARVED_SECONDS);
  }

  #stopWaking(): void {
    this.#timer.stop();
    this.#frameWatch?.close();
    this.#frameWatch = undefined;
  }

  #stopStreaming(): void {
    this.#stopWaking();
    this.#capture?.stop();
  }

  #release(): void {
    this.#stopWaking();
    this.#capture?.close();
    this.#capture = undefined;
  }

  /** A callback whose error ends the node. A failed fd would otherwise wake it for ever. */
  #orFail(work: () => void): () => void {
    return () => {
      try {
        work();
      } catch (cause) {
        this.#stopWaking();
        this.#controlWatch.close();
        this.#host.fail(this.#file.failure('capture from', cause));
      }
    };
  }
}
