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
  /** The card's number, as in `hw:0`. It can change when cards come and go. */
  index: number;
  /** The card's short name, as in `hw:Intel`. */
  id: string;
  /** A name to show to people. */
  name: string;
  /** One entry for each direction of each PCM. `device` is the second number in `hw:0,1`. */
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
  /** The lowest `level`. */
  min: number;
  /** The highest `level`. */
  max: number;
  /** Whether the element can be turned off, which mutes it. */
  hasSwitch: boolean;
  /** Each channel, by the number that `writeLevel` takes. `on` is false while it is muted. */
  channels: { channel: number; level: number; on: boolean }[];
}

/** A port of the sequencer. */
export interface AlsaSequencerPort {
  /** The client's number times 256, plus the port's. */
  address: number;
  /** The name of the client that has the port. */
  client: string;
  /** The port's name, without the client's. */
  name: string;
  /** Whether anyone may subscribe to receive from the port. */
  readable: boolean;
  /** Whether anyone may subscribe to send to the port. */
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
  /** Makes a PCM ready to start, also after an xrun. */
  preparePcm(pcm: AlsaPcm): number;
  /** Starts a prepared PCM. */
  startPcm(pcm: AlsaPcm): number;
  /** Stops a PCM, and drops the frames in its buffer. */
  stopPcm(pcm: AlsaPcm): number;
  /** The frames that can be read or written now. */
  pcmAvailable(pcm: AlsaPcm): number;
  /** Moves on by `frames` without reading or writing them. */
  skipPcm(pcm: AlsaPcm, frames: number): number;
  /**
   * Reads from a capture PCM or writes to a playback PCM, and gives the number of frames
   * transferred.
   */
  transferPcm(pcm: AlsaPcm, bytes: Uint8Array, frames: number): number;
  /** Fills `bytes` with frames of silence, which is not zero in every format. */
  fillSilence(pcm: AlsaPcm, bytes: Uint8Array, frames: number): void;

  /** Describes the card of a control device, such as `'hw:0'`. */
  describeCard(name: string): AlsaCard;
  /** Opens the mixer of a control device, such as `'hw:0'`. */
  openMixer(name: string): AlsaMixer;
  /** An fd that is readable when `updateMixer` has something to do. The mixer closes the fd. */
  mixerFd(mixer: AlsaMixer): number;
  /** Takes in the changes that the card has reported. */
  updateMixer(mixer: AlsaMixer): void;
  /**
   * An element's levels. Undefined if there is no such element, or the element has no volume in
   * that direction.
   */
  readVolume(mixer: AlsaMixer, element: string, capture: boolean): AlsaVolume | undefined;
  /** Sets one channel of an element. A level in `decibels` is rounded up to the card's next step. */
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
  /** An fd that is readable when events have come. The sequencer closes the fd. */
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
