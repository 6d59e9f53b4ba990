import { addon } from './addon.js';
import type { Handle } from './memory.js';

/** An open PCM, which `releaseHandle` closes. */
export type AlsaPcm = Handle<'pcm'>;

/** An open mixer, which `releaseHandle` closes. */
export type AlsaMixer = Handle<'mixer'>;

/** A client of the sequencer with one private port, which `releaseHandle` closes. */
export type AlsaSequencer = Handle<'sequencer'>;

/** A sound card and its PCMs. */
export interface AlsaCard {
  index: number;
  id: string;
  name: string;
  pcms: { device: number; capture: boolean; name: string }[];
}

/** The sizes of a PCM's buffer. */
export interface AlsaSizes {
  /** The frames between two interrupts. */
  period: number;
  /** The frames in the whole buffer. */
  buffer: number;
  /** Whether the PCM's position moves only once in a period. */
  batch: boolean;
}

/** An order of channels that a PCM has. */
export interface AlsaChannelMap {
  /** A `'variable'` map can be set in any order, and a `'paired'` one in any order of its pairs. */
  type: 'fixed' | 'variable' | 'paired';
  /** For each channel, one of libasound's `SND_CHMAP_` positions with its flags. */
  positions: number[];
}

/** One direction of a mixer element. */
export interface AlsaVolume {
  /** Whether `min`, `max` and each `level` are in hundredths of a dB, or in the card's own steps. */
  decibels: boolean;
  min: number;
  max: number;
  hasSwitch: boolean;
  channels: { channel: number; level: number; on: boolean }[];
}

/** A port of the sequencer. */
export interface AlsaSequencerPort {
  /** The client's number times 256, plus the port's. */
  address: number;
  client: string;
  name: string;
  /** Whether anyone may subscribe to it. */
  readable: boolean;
  writable: boolean;
}

/**
 * The calls under `@pipewire-ts/plugins-alsa`. Devices are opened in non-blocking mode. Errors are
 * shaped like those of node:fs, but the calls of a running stream return a negative errno.
 */
export interface AlsaCalls {
  /** Opens a PCM such as `'hw:0'`, without blocking. */
  openPcm(name: string, capture: boolean): AlsaPcm;
  /**
   * What remains possible with interleaved samples of a `format` such as `'S16_LE'`, if anything.
   * Zero stands for any number of channels, or any rate.
   */
  pcmLimits(
    pcm: AlsaPcm,
    format: string,
    channels: number,
    rate: number,
  ): { minChannels: number; maxChannels: number; minRate: number; maxRate: number } | undefined;
  /** Gives the nearest sizes that the PCM has, in frames. It will not start by itself. */
  configurePcm(
    pcm: AlsaPcm,
    format: string,
    channels: number,
    rate: number,
    period: number,
    buffer: number,
  ): AlsaSizes;
  /** What `configurePcm` would give. The PCM stays as it is. */
  pcmSizes(...wanted: Parameters<AlsaCalls['configurePcm']>): AlsaSizes;
  /** The maps for all numbers of channels. Many drivers have none. */
  pcmChannelMaps(pcm: AlsaPcm): AlsaChannelMap[];
  /** The positions that a configured PCM has now, if its driver tells them. */
  readChannelMap(pcm: AlsaPcm): number[] | undefined;
  /** Sets the positions of a configured PCM that is not running. Gives a negative errno if it fails. */
  writeChannelMap(pcm: AlsaPcm, positions: readonly number[]): number;
  /** Makes it ready to start, also after an xrun. */
  preparePcm(pcm: AlsaPcm): number;
  /** Starts a prepared PCM. */
  startPcm(pcm: AlsaPcm): number;
  /** Drops what is in the buffer. */
  stopPcm(pcm: AlsaPcm): number;
  /** The frames that can be read or written now. */
  pcmAvailable(pcm: AlsaPcm): number;
  /** Moves on by `frames` without reading or writing them. */
  skipPcm(pcm: AlsaPcm, frames: number): number;
  /** Reads or writes, and gives the frames that it did. */
  transferPcm(pcm: AlsaPcm, bytes: Uint8Array, frames: number): number;
  /** Silence is not zero in every format. */
  fillSilence(pcm: AlsaPcm, bytes: Uint8Array, frames: number): void;

  /** `name` is that of a control device, such as `'hw:0'`. */
  describeCard(name: string): AlsaCard;
  /** `name` is that of a control device. */
  openMixer(name: string): AlsaMixer;
  /** Readable when `updateMixer` has something to do. It stays the mixer's. */
  mixerFd(mixer: AlsaMixer): number;
  /** Takes in the changes that the card has reported. */
  updateMixer(mixer: AlsaMixer): void;
  /** Undefined if there is no such element, or it has no volume in that direction. */
  readVolume(mixer: AlsaMixer, element: string, capture: boolean): AlsaVolume | undefined;
  /** A level in `decibels` is rounded up to the card's next step. */
  writeLevel(
    mixer: AlsaMixer,
    element: string,
    capture: boolean,
    channel: number,
    level: number,
    decibels: boolean,
  ): void;
  /** Turns all channels of an element on or off. */
  writeSwitch(mixer: AlsaMixer, element: string, capture: boolean, on: boolean): void;

  /** Joins the sequencer as a client of that name. */
  openSequencer(clientName: string): AlsaSequencer;
  /** Readable when events have come. It stays the sequencer's. */
  sequencerFd(sequencer: AlsaSequencer): number;
  /** The MIDI ports that the sequencer has now. */
  sequencerPorts(sequencer: AlsaSequencer): AlsaSequencerPort[];
  /** Connects to a port, to read from it or to write to it. */
  subscribe(sequencer: AlsaSequencer, address: number, reading: boolean): number;
  /** Undoes `subscribe`. */
  unsubscribe(sequencer: AlsaSequencer, address: number, reading: boolean): number;
  /**
   * Takes one event, and fills `bytes` with its sender's client and port and then its MIDI 1.0
   * bytes. Gives the number of those, which is 0 for an event of another kind.
   */
  receiveMidi(sequencer: AlsaSequencer, bytes: Uint8Array): number;
  /** Delivers whole messages at once. */
  sendMidi(sequencer: AlsaSequencer, address: number, bytes: Uint8Array, size: number): number;
}

/**
 * Opens libasound, by the name or path `library` unless the process already has, and keeps it from
 * printing on this thread. Throws the loader's message if it cannot.
 */
export function loadAlsa(library: string): AlsaCalls {
  return addon<{ loadAlsa: typeof loadAlsa }>().loadAlsa(library);
}
