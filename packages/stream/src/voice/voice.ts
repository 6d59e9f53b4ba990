import { invalidArgument } from '@pipewire-ts/client/internal';
import { loadPlugin, RingAdapter, type WorkerLoop } from '@pipewire-ts/engine';
import type { PluginArgs } from '@pipewire-ts/spa-node';
import { unpackError } from '@pipewire-ts/spa-node/internal';
import type { AudioParts } from '../audio/audio-parts.js';
import type { AudioOptions, MonitorOption } from '../audio/options.js';
import { groupProps } from '../group/group-setup.js';
import type { LifeCycle } from '../host/life-cycle.js';
import { findTarget } from '../routing/target.js';
import { REFERENCE_POSITIONS, referenceParts, SPEAKERS, untilHeard } from './echo-reference.js';
import { findVoiceFilter } from './find-voice-filter.js';
import type { VoiceOptions } from './voice-options.js';

type CaptureChoices = Omit<AudioOptions, 'channels'> & MonitorOption;

/**
 * Opens a capture whose samples pass through the voice filter. The filter runs inside the capture's
 * converter, so that the capture's node is still the one that is linked to the microphone.
 */
export class Voice {
  /** The options for the capture itself. */
  readonly captureOptions: CaptureChoices;
  readonly #options: VoiceOptions;
  readonly #speakers?: string | number;
  /** Undefined while the capture runs on the data thread. */
  #loop?: WorkerLoop;

  constructor({
    echoCancel,
    noiseSuppression,
    voiceFilter,
    ...rest
  }: CaptureChoices & VoiceOptions) {
    this.#options = { echoCancel, noiseSuppression, voiceFilter };
    if (typeof echoCancel === 'object') this.#speakers = echoCancel.speakers;
    if (echoCancel && rest.monitor && rest.target === undefined && this.#speakers === undefined)
      throw invalidArgument('monitor', 'left out with echoCancel, which removes that sound', true);
    // A shared group gives the microphone and the speakers one driver, and so one clock.
    const group = echoCancel ? { 'node.group': groupProps('echo-cancel')['node.group'] } : {};
    this.captureOptions = { ...rest, props: { ...group, ...rest.props } };
  }

  /** Like `AudioParts.open`. `loop` is that of a capture that runs a plugin. */
  open(capture: AudioParts, loop?: WorkerLoop): Promise<void> {
    this.#loop = loop;
    let filtered: Promise<void> | undefined;
    const join = async (): Promise<void> => {
      await (filtered ??= this.#addFilter(capture));
      await capture.join();
    };
    const linked = capture.readiness();
    const wait = async (): Promise<void> => {
      if (!this.#options.echoCancel) return linked.wait();
      const reference = referenceParts(capture, this.#speakers, this.#loop);
      await Promise.all([linked.wait(), reference.open({ timeout: Infinity })]);
      if (capture.adapter.flowing) await untilHeard(reference);
    };
    return capture.life.open(this.captureOptions, join, { ...linked, wait });
  }

  async #addFilter({ life, adapter }: AudioParts): Promise<void> {
    const { echoCancel, noiseSuppression = false } = this.#options;
    const { rate, positions } = adapter.options;
    const voiceFilter = this.#options.voiceFilter ?? (await findVoiceFilter());
    if (this.#speakers !== undefined) await findTarget(life.core, SPEAKERS, this.#speakers, true);
    const references = echoCancel ? REFERENCE_POSITIONS.length : 0;
    const channels = positions.length;
    const startWorker =
      adapter instanceof RingAdapter
        ? (plugin: URL, args: PluginArgs): Promise<unknown> =>
            this.#startWorker(life, adapter as RingAdapter, plugin, args)
        : undefined;
    const network = await voiceFilter({
      rate,
      channels,
      references,
      noiseSuppression,
      startWorker,
    });
    try {
      life.checkOpen();
      adapter.filterWith(network, references);
    } finally {
      network.close();
    }
  }

  async #startWorker(
    life: LifeCycle,
    adapter: RingAdapter,
    plugin: URL,
    args: PluginArgs,
  ): Promise<unknown> {
    life.checkOpen();
    const worker = loadPlugin(plugin, { args });
    adapter.moveTo(worker);
    this.#loop = worker.loop;
    const messages: unknown[] = [];
    worker.on('report', (report) => {
      if (report.type === 'error') life.report(unpackError(report));
      if (report.type === 'message' && messages.push(report.data)) life.wake();
    });
    await worker.loaded;
    worker.release();
    await life.until(() => messages.length > 0);
    return messages[0];
  }
}

/** Opens a capture with the voice processing that its options ask for. */
export function withVoice<Stream>(
  options: CaptureChoices & VoiceOptions,
  open: (voice: Voice) => Promise<Stream>,
): Promise<Stream> {
  return open(new Voice(options));
}
