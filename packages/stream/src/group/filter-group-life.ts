import type { Core, WaitOptions } from '@pipewire-ts/client';
import { Emitter, invalidArgument } from '@pipewire-ts/client/internal';
import type { SharedNetwork } from '@pipewire-ts/engine';
import type { FilterNetwork } from '@pipewire-ts/native-core';
import type { LoadOptions, PropDeclarations, PropValue } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { filterMedia } from '../audio/audio-media.js';
import type { AudioStream } from '../audio/audio-stream.js';
import { checkSeconds } from '../host/node-options.js';
import { openWithPlugin } from '../host/plugin-module.js';
import type { FilterCaptureOptions, FilterGroup, FilterGroupEvents } from './filter-group.js';
import type { StreamDirection } from './group-setup.js';
import { GroupStreams } from './group-streams.js';

const MAX_CHANNELS = 192;

/** Shares a network's channels out among streams. */
export class FilterGroupLife extends Emitter<FilterGroupEvents> implements FilterGroup {
  readonly #core: Core;
  readonly #shared: SharedNetwork;
  readonly #streams: GroupStreams;
  /** Set once a worker is asked for. Resolves when the move to it has ended in any way. */
  #moving?: Promise<unknown>;

  constructor(core: Core, shared: SharedNetwork) {
    super();
    this.#core = core;
    this.#shared = shared;
    this.#streams = new GroupStreams(core, 'filter', shared, this, filterMedia);
    shared.on('failed', (error) => void this.#streams.end(error));
    shared.on('problem', (error) => this.notify('error', error));
    shared.on('message', (data) => this.notify('message', data));
    shared.on('controls', (request) => this.notify('controls', request));
    shared.on('rateChange', (rate) => this.notify('rateChange', rate));
  }

  get closed(): boolean {
    return this.#streams.closed;
  }

  get rate(): number {
    return this.#shared.rate;
  }

  async setNetwork(network: FilterNetwork, fade = 0.05): Promise<void> {
    this.#streams.checkOpen();
    if (fade !== 0) checkSeconds('fade', fade, 60);
    const channels = network?.inputs + network?.outputs;
    if (!(channels >= 1 && channels <= MAX_CHANNELS))
      throw invalidArgument('network', `one with 1 to ${MAX_CHANNELS} channels in all`, channels);
    await this.#shared.setNetwork(network, fade);
    this.#streams.checkOpen();
  }

  setLatency(frames: number): void {
    this.#streams.checkOpen();
    if (typeof frames !== 'number' || !(frames >= 0 && frames < 2 ** 31))
      throw invalidArgument('The latency', 'a number of frames from 0 on', frames);
    this.#shared.setLatency(frames);
  }

  showControls(controls: PropDeclarations, values: Record<string, PropValue>): void {
    this.#streams.checkOpen();
    this.#shared.showControls(controls, values);
  }

  openCapture(options: FilterCaptureOptions = {}): Promise<AudioStream> {
    return this.#open('capture', options);
  }

  openPlayback(options: FilterCaptureOptions = {}): Promise<AudioStream> {
    return this.#open('playback', options);
  }

  async useWorker(plugin: URL | string, options: WaitOptions & LoadOptions = {}): Promise<void> {
    this.#streams.checkOpen();
    if (this.#moving) throw new PipeWireError('ERR_INVALID_ARGUMENT', 'The group has a worker.');
    // A native filter that hangs would take the thread from the other plugins for good.
    if (options.worker !== undefined)
      throw new PipeWireError('ERR_INVALID_ARGUMENT', 'A filter group cannot share its worker.');
    const moved = openWithPlugin(this.#core, plugin, options, false, (worker) => {
      this.#streams.checkOpen();
      return { face: undefined, open: () => this.#shared.moveTo(worker) };
    });
    this.#moving = moved.catch(() => (this.#moving = undefined));
    await moved;
  }

  postMessage(data: unknown): void {
    this.#streams.checkOpen();
    if (!this.#shared.postMessage(data))
      throw new PipeWireError('ERR_INVALID_ARGUMENT', 'The group has no worker to take a message.');
  }

  close(): Promise<void> {
    return this.#streams.end(new PipeWireError('ERR_CLOSED', 'The filter group was closed.'));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #open(direction: StreamDirection, given: FilterCaptureOptions): Promise<AudioStream> {
    this.#streams.checkOptions(given);
    await this.#moving;
    const {
      channels,
      showControls = false,
      delegateVolume = false,
      bypasses = false,
      ...options
    } = given;
    const slots = this.#slotsOf(direction, channels);
    return this.#streams.open(direction, options, slots, (adapterOptions) => {
      const adapter = this.#shared.add(adapterOptions, slots, {
        showsControls: showControls,
        bypasses,
      });
      adapter.volume.delegated = delegateVolume;
      return adapter;
    });
  }

  #slotsOf(direction: StreamDirection, channels: readonly number[] | undefined): number[] {
    const { inputs, outputs } = this.#shared.rack;
    const captures = direction === 'capture';
    const taken = captures ? [...this.#streams.slots.values()].flat() : [];
    const all = Array.from({ length: captures ? inputs : outputs }, (_, channel) => channel);
    const free = all.filter((channel) => !taken.includes(channel));
    const chosen: unknown[] = Array.isArray(channels) ? Array.from(channels) : channels ? [] : free;
    const fits = chosen.every((channel) => free.includes(channel as number));
    if (chosen.length > 0 && fits && (!captures || new Set(chosen).size === chosen.length))
      return (chosen as number[]).map((channel) => (captures ? channel : inputs + channel));
    const expected = `a list of the network's free ${captures ? 'inputs' : 'outputs'} (${free.join(', ') || 'none'})`;
    throw invalidArgument('channels', expected, channels);
  }
}
