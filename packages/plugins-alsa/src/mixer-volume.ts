import type { AlsaMixer, AlsaVolume } from '@pipewire-ts/native-core';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { alsa } from './library.js';
import { SURROUND } from './pcm-formats.js';

const PLAYBACK_ELEMENTS = ['Master', 'PCM', 'Speaker', 'Headphone', 'Headset', 'Digital'];
const CAPTURE_ELEMENTS = ['Capture', 'Mic', 'Headset', 'Line', 'Master'];

// A gain of 1 is the element's highest level. Steps of unknown size are taken as a mixer's slider.
function gainOf({ decibels, min, max }: AlsaVolume, level: number): number {
  return decibels ? 10 ** ((level - max) / 2000) : ((level - min) / (max - min || 1)) ** 3;
}

function levelOf({ decibels, min, max }: AlsaVolume, gain: number): number {
  const level = decibels ? max + 2000 * Math.log10(gain) : min + Math.cbrt(gain) * (max - min);
  return Math.round(Math.min(Math.max(level, min), max));
}

const levelsOf = ({ channels }: AlsaVolume): string => channels.map(({ level }) => level).join();

/** The element of a mixer that is a card's main volume in one direction. */
export class MixerVolume {
  /** What a client asked for. It is reported while the levels stay, so that small steps add up. */
  #request: { gains: number[]; levels: string } | undefined;
  /** For an element without a switch. */
  #muted = false;

  static find(mixer: AlsaMixer, capture: boolean): MixerVolume | undefined {
    const element = (capture ? CAPTURE_ELEMENTS : PLAYBACK_ELEMENTS).find((name) =>
      alsa().readVolume(mixer, name, capture),
    );
    return element ? new MixerVolume(mixer, element, capture) : undefined;
  }

  private constructor(
    private readonly mixer: AlsaMixer,
    readonly element: string,
    private readonly capture: boolean,
  ) {}

  /** Undefined if the element has gone. */
  get props():
    { mute: boolean; channelVolumes: number[]; channelMap: ChannelPosition[] } | undefined {
    const volume = this.#read();
    if (!volume) return undefined;
    const { channels } = volume;
    if (this.#request?.levels !== levelsOf(volume)) this.#request = undefined;
    return {
      mute: volume.hasSwitch ? !channels.some(({ on }) => on) : this.#muted,
      channelVolumes: this.#request?.gains ?? channels.map(({ level }) => gainOf(volume, level)),
      channelMap: channels.map(({ channel }) =>
        channels.length === 1 ? 'MONO' : (SURROUND[channel] ?? `AUX${channel}`),
      ),
    };
  }

  /** Whether the node has to be silent, as the lowest level of many cards is not. */
  get silent(): boolean {
    return this.#muted || (this.#request?.gains.every((gain) => gain === 0) ?? false);
  }

  /** Takes what a client has sent, which may be anything. */
  set({ mute, channelVolumes }: { mute?: unknown; channelVolumes?: unknown }): void {
    const { mixer, element, capture } = this;
    const volume = this.#read();
    if (!volume) return;
    if (typeof mute === 'boolean') {
      if (volume.hasSwitch) alsa().writeSwitch(mixer, element, capture, !mute);
      else this.#muted = mute;
    }
    if (!Array.isArray(channelVolumes) || channelVolumes.length === 0) return;
    const gains = volume.channels.map(({ channel }, index) => {
      const asked = Number(channelVolumes[index] ?? channelVolumes.at(-1));
      const gain = Math.min(Math.max(asked || 0, 0), 1);
      alsa().writeLevel(mixer, element, capture, channel, levelOf(volume, gain), volume.decibels);
      return gain;
    });
    this.#request = { gains, levels: levelsOf(this.#read()!) };
  }

  #read(): AlsaVolume | undefined {
    return alsa().readVolume(this.mixer, this.element, this.capture);
  }
}
