import { releaseHandle, type AlsaPcm } from '@pipewire-ts/native-core';
import {
  defineNode,
  RateMatcher,
  type NodeDefinition,
  type NodeHost,
  type PcmInfo,
  type PluginClock,
} from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { readPcmArgs, type PcmTuning } from './args.js';
import { planBuffer } from './buffer-plan.js';
import { CardBuffer } from './card-buffer.js';
import { longCycleError, lostError, naming, orderError } from './errors.js';
import { alsa } from './library.js';
import { probeFormats, usualRate, type CardFormat } from './pcm-formats.js';
import type { GainsMessage, PositionsMessage } from './route-messages.js';

/** Cycles that catch up stay this part of a cycle apart, so that followers can keep up. */
const CLOSEST_CYCLES = 0.75;
/** A cycle that is due within so many seconds starts now, as a card's position moves in steps. */
const TOLERANCE = 0.0003;
/** A running graph takes a few cycles to respect the `node.max-latency` of a node that joins it. */
const LONG_CYCLES_TOLERATED = 3;

/** Moves samples between the graph and a PCM, as the graph's driver or as a follower. */
class PcmNode {
  readonly #label: string;
  readonly #port: { readonly data: Uint8Array };
  readonly #timer: ReturnType<NodeHost['createTimer']>;
  /** The longest cycle that suits the card in its own frames, by the format and the channels. */
  readonly #longestCycles = new Map<string, number>();
  #format: PcmInfo | undefined;
  #buffer: CardBuffer | undefined;
  #matcher = new RateMatcher();
  #started = false;
  #driving = false;
  /**
   * A source is `'filling'` until it has recorded enough, and a paused sink `'draining'`. While
   * cycles are `'overlong'` for its buffer, the card stands still.
   */
  #state: 'stopped' | 'filling' | 'running' | 'draining' | 'overlong' = 'stopped';
  #longCycles = 0;
  #position = -1;
  /** As of the start. The buffer follows later changes. */
  #cycleSeconds = 0;
  #cycleStart = 0;
  #awaitsFollowers = false;
  #xruns = 0;

  constructor(
    private readonly host: NodeHost,
    private readonly capture: boolean,
    private readonly device: string,
    private readonly tuning: PcmTuning,
    private readonly routed: boolean,
  ) {
    this.#label = `${capture ? 'capture' : 'playback'} device '${device}'`;
    const formats = naming(this.#label, () => this.#probe());
    this.#port = host.addPort(capture ? 'output' : 'input', 'pcm', { kind: 'pcm', formats });
    this.#timer = host.createTimer(() =>
      this.#state === 'draining' ? this.#stop() : this.#drive(),
    );
    host.setNodeProps({ 'api.alsa.path': device, 'node.description': `ALSA ${device}` });
  }

  formatChanged(_port: string, format: unknown): void {
    this.#close();
    const info = (this.#format = format as PcmInfo | undefined);
    if (!info) return;
    const longest = this.#longestCycles.get(`${info.format} ${info.channels}`);
    if (longest) this.#limitCycles(longest, info.rate);
    if (this.routed)
      this.host.postMessage({ positions: info.positions } satisfies PositionsMessage);
    if (this.#started) this.#begin();
  }

  message(data: unknown): void {
    if (this.routed) this.host.setGains((data as GainsMessage).gains);
  }

  start(clock: PluginClock): void {
    this.#driving = clock.driving;
    this.#started = true;
    this.#cycleSeconds = clock.quantum / clock.rate;
    this.#begin();
  }

  /** A sink plays what it has. If it drives again before that has ended, there is no gap. */
  pause(): void {
    this.#started = false;
    const buffer = this.#buffer;
    if (this.capture || this.#state !== 'running' || !buffer?.measure()) return this.#stop();
    this.#state = 'draining';
    this.#timer.setAt(this.host.now() + (buffer.lead + buffer.target) / buffer.rate);
  }

  suspend(): void {
    this.#started = false;
    this.#close();
  }

  destroy(): void {
    this.suspend();
  }

  process({ frames, clock }: { frames: number; clock: PluginClock }): void {
    const buffer = this.#buffer;
    if (!buffer || !this.#started) return;
    if (clock.position !== this.#position) this.#beginCycle(buffer, clock);
    if (buffer !== this.#buffer) return;
    const { data } = this.#port;
    const silent = this.host.props.silent === true;
    if (silent && !this.capture) buffer.silence(data, frames);
    const running = this.#state === 'running';
    const moved = running && buffer.transfer(data, frames);
    if (this.capture && (silent || !moved)) buffer.silence(data, frames);
    if (running && !moved) this.#recover(buffer);
  }

  #stop(): void {
    this.#timer.stop();
    this.#buffer?.stop();
    this.#state = 'stopped';
  }

  #close(): void {
    this.#stop();
    this.#buffer?.close();
    this.#buffer = undefined;
  }

  #probe(): CardFormat[] {
    const pcm = alsa().openPcm(this.device, this.capture);
    try {
      const formats = probeFormats(pcm, this.tuning);
      if (formats.length > 0) {
        this.#probeCycles(pcm, formats);
        return formats;
      }
    } finally {
      releaseHandle(pcm);
    }
    const { format, rate, positions, channels = positions?.length } = this.tuning;
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `The ALSA ${this.#label} has no interleaved format with ` +
        `${JSON.stringify({ format, rate, channels })}. Ask for less, or use a 'plughw' device.`,
    );
  }

  /** The daemon picks a quantum before the PCM is set up, so the limit has to suit every format. */
  #probeCycles(pcm: AlsaPcm, formats: CardFormat[]): void {
    const limits = formats.map((choice) => {
      const info = { format: choice.format[0], channels: choice.channels, rate: usualRate(choice) };
      const { longestCycle } = planBuffer(pcm, info, this.tuning);
      this.#longestCycles.set(`${info.format} ${info.channels}`, longestCycle);
      return { frames: longestCycle, rate: info.rate };
    });
    const [{ frames, rate }] = limits.sort((a, b) => a.frames / a.rate - b.frames / b.rate);
    this.#limitCycles(frames, rate);
  }

  #limitCycles(frames: number, rate: number): void {
    this.host.setNodeProps({ 'node.max-latency': `${frames}/${rate}` });
  }

  #open(format: PcmInfo): CardBuffer {
    const buffer = naming(
      this.#label,
      () => new CardBuffer(this.device, this.capture, format, this.tuning),
    );
    this.#limitCycles(buffer.plan.longestCycle, buffer.rate);
    if (buffer.otherOrder)
      this.host.reportError(orderError(this.#label, format.positions, buffer.otherOrder));
    return buffer;
  }

  /** For a card that was unplugged while the node was idle, and may be back. Else it ends the node. */
  #reopen(format: PcmInfo): boolean {
    this.#close();
    try {
      this.#buffer = this.#open(format);
    } catch (cause) {
      this.suspend();
      this.host.fail(lostError(this.#label, cause));
    }
    return this.#buffer !== undefined;
  }

  #begin(): void {
    const format = this.#format;
    if (!format) return;
    if (this.#state === 'stopped' && this.#buffer?.isLost() && !this.#reopen(format)) return;
    const buffer = (this.#buffer ??= this.#open(format));
    buffer.cycle = Math.round(this.#cycleSeconds * buffer.rate);
    this.host.setLatency({ cycles: 1, seconds: buffer.headroom / buffer.rate });
    this.#matcher = new RateMatcher();
    this.#position = -1;
    this.#longCycles = 0;
    this.#awaitsFollowers = false;
    if (!this.#driving) return this.#stop();
    this.host.setSpeed(1);
    if (!buffer.holdsCycle) this.#standStill(buffer);
    else if (this.#state === 'draining' && buffer.measure()) this.#state = 'running';
    else if (!this.#restart(buffer)) return;
    this.#timer.setAt(this.host.now());
  }

  /** Starts a cycle if the card needs one, and sleeps until it may need the next. */
  #drive(): void {
    const buffer = this.#buffer;
    if (buffer && this.#state === 'overlong') {
      // The graph runs on by the system's clock, as only a cycle can bring a shorter quantum.
      this.#timer.setAt(this.host.now() + buffer.cycle / buffer.rate);
      return void this.host.startCycle();
    }
    if (!buffer || (!buffer.measure() && !this.#recover(buffer))) return;
    const now = this.host.now();
    const { cycle, rate, lead } = buffer;
    // Followers that are late have time for as long as the headroom lasts.
    const patience = this.#awaitsFollowers ? buffer.headroom : 0;
    const wait = Math.max(
      Math.min((lead + patience) / rate, this.#awaitsFollowers ? cycle / rate / 4 : Infinity),
      this.#cycleStart + (CLOSEST_CYCLES * cycle) / rate - now,
    );
    if (wait > TOLERANCE || (this.capture && lead > buffer.headroom))
      return this.#timer.setAt(now + Math.max(wait, TOLERANCE));
    this.#cycleStart = now;
    this.#timer.setAt(now + Math.max(cycle + lead, CLOSEST_CYCLES * cycle) / rate);
    this.#awaitsFollowers = true;
    if (!this.host.startCycle()) this.#awaitsFollowers = false;
  }

  #beginCycle(buffer: CardBuffer, clock: PluginClock): void {
    this.#position = clock.position;
    this.#awaitsFollowers = false;
    const cycle = Math.round((clock.quantum * buffer.rate) / clock.rate);
    const resized = cycle !== buffer.cycle;
    buffer.cycle = cycle;
    if (!buffer.holdsCycle) return this.#skipCycle(buffer, clock);
    this.#longCycles = 0;
    if (!this.#driving) {
      if (resized || this.#state === 'stopped')
        this.#restart(buffer, this.#lateness(buffer, clock));
      else this.#follow(buffer, clock);
    } else if (this.#state === 'overlong') {
      if (this.#restart(buffer)) this.#timer.setAt(this.host.now());
    } else if (resized && this.capture && buffer.measure()) {
      // A longer cycle than was waited for finds too little recorded.
      this.#state = buffer.lead > buffer.headroom ? 'filling' : 'running';
    } else this.#state = 'running';
  }

  #standStill(buffer: CardBuffer): void {
    buffer.stop();
    this.#state = 'overlong';
  }

  #skipCycle(buffer: CardBuffer, { quantum, rate }: PluginClock): void {
    if (this.#state !== 'overlong') this.#standStill(buffer);
    if (this.#longCycles++ !== LONG_CYCLES_TOLERATED) return;
    const most = Math.floor((buffer.plan.cycleLimit * rate) / buffer.rate);
    this.host.reportError(longCycleError(this.#label, quantum, most));
  }

  #follow(buffer: CardBuffer, clock: PluginClock): void {
    if (!buffer.measure()) return void this.#recover(buffer);
    const lead = buffer.lead + this.#lateness(buffer, clock);
    if (this.#state === 'filling') {
      if (lead > 0) return;
      buffer.skip(-lead);
      this.#state = 'running';
    } else if (Math.abs(buffer.lead) > buffer.target + buffer.cycle) {
      this.#recover(buffer);
    } else {
      this.host.setSpeed(this.#matcher.update(lead / buffer.rate, buffer.cycle / buffer.rate));
    }
  }

  /** The frames since the cycle began, which say nothing about the clocks. A peer writes its time. */
  #lateness(buffer: CardBuffer, clock: PluginClock): number {
    const frames = Math.round((this.host.now() - clock.time) * buffer.rate);
    return frames > 0 && frames <= buffer.target ? frames : 0;
  }

  #recover(buffer: CardBuffer): boolean {
    if (!this.#restart(buffer)) return false;
    this.host.postMessage({ xruns: ++this.#xruns });
    return true;
  }

  /** Ends the node, and returns false, if the card will not start. */
  #restart(buffer: CardBuffer, late = 0): boolean {
    const result = buffer.restart(late);
    if (result < 0) {
      this.suspend();
      this.host.fail(lostError(this.#label, result));
      return false;
    }
    buffer.lead = this.capture ? buffer.target : 0;
    this.#state = this.capture ? 'filling' : 'running';
    this.#matcher.realign();
    return true;
  }
}

export function definePcmNode(kind: 'sink' | 'source'): NodeDefinition {
  const capture = kind === 'source';
  return defineNode({
    name: `alsa.${kind}`,
    driver: 'self',
    props: { silent: { default: false, description: 'Replaces the samples with silence' } },
    nodeProps: {
      'media.class': capture ? 'Audio/Source' : 'Audio/Sink',
      'device.api': 'alsa',
      'node.pause-on-idle': false,
      // A source drives by preference, so that what it records is not resampled.
      'priority.driver': capture ? 2000 : 1000,
      'priority.session': 1000,
    },
    create(host: NodeHost) {
      const { device = 'hw:0', gains, ...tuning } = readPcmArgs(host.args);
      const node = new PcmNode(host, capture, device, tuning, gains !== undefined);
      node.message({ gains });
      return node;
    },
  });
}
