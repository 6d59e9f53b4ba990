import type { Props } from '@pipewire-ts/client';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import type { FilterGroup, ModuleHost } from '@pipewire-ts/stream';

const CONTROL = 'debug.aec.wav-path';

/** The volume that is stored for the application's captures must not change the file. */
const RECORDER_PROPS = { 'application.name': 'Echo-Cancel Debug' };

/** Writes some of a group's outputs to the file that the control `debug.aec.wav-path` names. */
export class DebugRecording {
  #path?: string;
  #stop = new AbortController();
  #done: Promise<void> = Promise.resolve();

  /** @param props - Those of the stream through which the outputs are recorded. */
  constructor(
    private readonly host: Pick<ModuleHost, 'core' | 'reportError'>,
    private readonly group: FilterGroup,
    private readonly channels: readonly number[],
    private readonly props: Props,
  ) {
    group.on('controls', ({ [CONTROL]: path }) => {
      if (typeof path === 'string' || path === null) this.writeTo(path ?? '');
    });
  }

  /** Ends the present file, and begins another unless `path` is empty. */
  writeTo(path: string): void {
    if (path === this.#path || this.group.closed) return;
    this.#path = path;
    const control = { default: '', description: 'Path to WAV file' };
    this.group.showControls({ [CONTROL]: control }, { [CONTROL]: path });
    this.#stop.abort();
    const { signal } = (this.#stop = new AbortController());
    if (path === '') return;
    this.#done = this.#done
      .then(() => this.#record(path, signal))
      .catch((error: Error) => {
        if (signal.aborted) return;
        this.host.reportError(error);
        this.writeTo('');
      });
  }

  /** Resolves once the file is complete. */
  close(): Promise<void> {
    this.#stop.abort();
    return this.#done;
  }

  async #record(path: string, signal: AbortSignal): Promise<void> {
    const { recordFile } = await import('@pipewire-ts/files');
    const { group, channels, props } = this;
    const positions = channels.map((_, channel) => `AUX${channel}` as ChannelPosition);
    const tap = await group.openPlayback({
      channels,
      positions,
      props,
      signal,
      autoconnect: false,
    });
    try {
      const format = {
        format: 'F32',
        rate: group.rate,
        channels: channels.length,
        positions,
      } as const;
      const route = { target: tap.id, passive: true, props: RECORDER_PROPS };
      signal.throwIfAborted();
      const recorder = recordFile(this.host.core, path, { ...format, ...route, container: 'wav' });
      signal.addEventListener('abort', () => void recorder.stop());
      await recorder;
    } finally {
      await tap.close();
    }
  }
}
