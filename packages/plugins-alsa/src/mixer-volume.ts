import type { AlsaMixer, AlsaVolume } from '@pipewire-ts/native-core';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { alsa } from './library.js';

const PLAYBACK_ELEMENTS = ['Master', 'PCM', 'Speaker', 'Headphone', 'Headset', 'Digital'];
const CAPTURE_ELEMENTS = ['Capture', 'Mic', 'Headset', 'Line', 'Master'];
/** The most that a client can ask for, as of any node. */
const MAX_GAIN = 10;
/** Levels are in hundredths of a dB. Gains that differ by less count as the same. */
const PRECISION = 0.001;

// A gain of 1 is the element's highest level. Steps of unknown size are taken as a mixer's slider.
function gainOf({ decibels, min, max }: AlsaVolume, level: number): number {
  if (min === max) return 1;
  return decibels ? 10 ** ((level - max) / 2000) : ((level - min) / (max - min)) ** 3;
}

function levelOf({ decibels, min, max }: AlsaVolume, gain: number): number {
  const level = decibels ? max + 2000 * Math.log10(gain) : min + Math.cbrt(gain) * (max - min);
  return Math.round(Math.min(Math.max(level, min), max));
}

const levelsOf = ({ channels }: AlsaVolume): string => channels.map(({ level }) => level).join();

/**
 * The gain that an element gives each of a PCM's `channels`. ALSA names an element's channels in its
 * usual order whatever the card, but they have the PCM's order.
 */
function mixerGains(volume: AlsaVolume, channels: number): number[] {
  const gains = volume.channels.map(({ level }) => gainOf(volume, level));
  return Array.from({ length: channels }, (_, index) => gains[index] ?? Math.max(...gains));
}

/**
 * Whether an element is known to act on a PCM's channel. Nothing tells what a stereo one does to the
 * centre of 5.1, so software does all there: at worst that is too quiet.
 */
const covers = ({ channels }: AlsaVolume, index: number): boolean =>
  channels.length === 1 || index < channels.length;

const isOff = ({ hasSwitch, channels }: AlsaVolume): boolean =>
  hasSwitch && !channels.some(({ on }) => on);

/** What a client asked for. */
interface Request {
  gains: number[];
  /** The channels that the gains are for, if that is known. */
  positions?: readonly unknown[];
}

/** A channel that a request does not name gets the mean, so that a change of layout keeps the volume. */
function gainsFor({ gains, positions: named }: Request, wanted: readonly string[]): number[] {
  if (!named || named.join() === wanted.join())
    return wanted.map((_, index) => gains[index] ?? gains.at(-1));
  const mean = gains.reduce((sum, gain) => sum + gain) / gains.length;
  return wanted.map((position) => gains[named.indexOf(position)] ?? mean);
}

/** A card's main volume in one direction: an element of its mixer, and software for the rest. */
export class MixerVolume {
  /** It holds until another program changes the `levels` that it has led to. */
  #request: (Request & { levels: string }) | undefined;
  /** For an element without a switch. */
  #muted = false;

  /** `positions` are the PCM's channels. */
  static find(
    mixer: AlsaMixer,
    capture: boolean,
    positions: readonly ChannelPosition[],
  ): MixerVolume | undefined {
    const element = (capture ? CAPTURE_ELEMENTS : PLAYBACK_ELEMENTS).find((name) =>
      alsa().readVolume(mixer, name, capture),
    );
    return element ? new MixerVolume(mixer, element, capture, positions) : undefined;
  }

  private constructor(
    private readonly mixer: AlsaMixer,
    readonly element: string,
    private readonly capture: boolean,
    private positions: readonly ChannelPosition[],
  ) {}

  /** For the PCM's channels. Undefined if the element has gone. */
  get props():
    { mute: boolean; channelVolumes: number[]; channelMap: ChannelPosition[] } | undefined {
    const volume = this.#read();
    if (!volume) return undefined;
    return {
      mute: isOff(volume) || this.#muted,
      channelVolumes: this.#asked(volume) ?? mixerGains(volume, this.positions.length),
      channelMap: [...this.positions],
    };
  }

  /** What each of the PCM's channels has to be multiplied by, to be heard as it was asked for. */
  get softwareGains(): number[] {
    const volume = this.#read();
    if (!volume) return this.positions.map(() => 1);
    const asked = this.#asked(volume);
    return mixerGains(volume, this.positions.length).map((given, index) => {
      if (!covers(volume, index)) return isOff(volume) ? 0 : (asked?.[index] ?? given);
      const rest = !asked ? 1 : given > 0 ? asked[index] / given : 0;
      return Math.abs(rest - 1) < PRECISION ? 1 : rest;
    });
  }

  /** Whether the node has to be silent, as the lowest level of many cards is not. */
  get silent(): boolean {
    return this.#muted || (this.#request?.gains.every((gain) => gain === 0) ?? false);
  }

  /** Follows the PCM to other channels, and keeps the volume. */
  setPositions(positions: readonly ChannelPosition[]): void {
    const volume = this.#read();
    this.positions = positions;
    if (volume && this.#asked(volume)) this.#apply(volume, this.#request!);
  }

  /** Takes what a client has sent, which may be anything. */
  set(props: { mute?: unknown; channelVolumes?: unknown; channelMap?: unknown }): void {
    const { mute, channelVolumes, channelMap } = props;
    const volume = this.#read();
    if (!volume) return;
    if (typeof mute === 'boolean') {
      if (volume.hasSwitch) alsa().writeSwitch(this.mixer, this.element, this.capture, !mute);
      else this.#muted = mute;
    }
    if (!Array.isArray(channelVolumes) || channelVolumes.length === 0) return;
    const gains = channelVolumes.map((gain) => Math.min(Math.max(Number(gain) || 0, 0), MAX_GAIN));
    // A session manager restores a volume with its map, maybe before the PCM has those channels.
    const positions = [channelMap, this.positions].find(
      (map): map is unknown[] => Array.isArray(map) && map.length === gains.length,
    );
    this.#apply(volume, { gains, positions });
  }

  #apply(volume: AlsaVolume, request: Request): void {
    const gains = gainsFor(request, this.positions);
    const loudest = Math.max(...gains);
    const isMono = volume.channels.length === 1;
    for (const index of volume.channels.keys())
      this.#raiseTo(volume, index, isMono ? loudest : (gains[index] ?? loudest));
    this.#request = { ...request, levels: levelsOf(this.#read()!) };
  }

  /** Sets a channel to a step that gives `gain` or more, so that software only has to turn it down. */
  #raiseTo(volume: AlsaVolume, index: number, gain: number): void {
    const { mixer, element, capture } = this;
    const { decibels, max, channels } = volume;
    // The step that libasound picks can be too low, and can even be one that mutes.
    for (let level = levelOf(volume, gain), rise = 1; ; level += rise, rise *= 2) {
      const { channel } = channels[index];
      alsa().writeLevel(mixer, element, capture, channel, Math.min(level, max), decibels);
      const given = gainOf(volume, this.#read()!.channels[index].level);
      if (level >= max || given >= gain * (1 - PRECISION)) return;
    }
  }

  /** The gains of the request for the PCM's channels, if it still holds. */
  #asked(volume: AlsaVolume): number[] | undefined {
    if (this.#request?.levels !== levelsOf(volume)) this.#request = undefined;
    return this.#request && gainsFor(this.#request, this.positions);
  }

  #read(): AlsaVolume | undefined {
    return alsa().readVolume(this.mixer, this.element, this.capture);
  }
}
