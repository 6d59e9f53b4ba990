// What a plugin declares of its ports, and what `process` gets for each.
import type { SampleEncoding } from '@pipewire-ts/native-core';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import type { MidiProtocol } from '../midi/translator.js';
import type { DmaBufSupport } from '../video/dma-buf-support.js';
import type { FenceOptions, Frame, VideoPlane } from '../video/frame.js';
import type { VideoFormatChoice, VideoInfo } from '../video/video-format.js';
import type { NumberChoice } from './choices.js';

/** The interleaved samples that a `'pcm'` port can carry. */
export interface PcmFormatChoice {
  /** One, or several in the order of preference. */
  format: SampleEncoding | readonly SampleEncoding[];
  /** In Hz, from 1,000 to 768,000. The graph's own rate is taken if it is among them. */
  rate: NumberChoice | readonly number[];
  /** From 1 to 64. */
  channels: NumberChoice;
  /** For a fixed number of channels; their usual layout by default. */
  positions?: readonly ChannelPosition[];
}

/** What a `'pcm'` port has been set to. */
export interface PcmInfo {
  format: SampleEncoding;
  rate: number;
  channels: number;
  positions: readonly ChannelPosition[];
}

/** What a port carries. A name alone takes the defaults. */
export type PortDeclaration =
  PortKind | AudioPortDeclaration | MidiPortDeclaration | VideoPortDeclaration | PcmPortDeclaration;

/** The kinds of port that need no further word. */
export type PortKind = 'audio' | 'midi' | 'video';

/** One channel of 32-bit floats at the graph's rate. */
export interface AudioPortDeclaration {
  kind: 'audio';
  /** Such as `'FL'`, by which ports are paired. */
  channel?: ChannelPosition;
  /** More properties for the port, such as `port.alias`. */
  props?: Record<string, string>;
}

/** Timed MIDI messages. */
export interface MidiPortDeclaration {
  kind: 'midi';
  /** The form of your messages, whatever the peers use; `'midi1'` by default. */
  protocol?: MidiProtocol;
  props?: Record<string, string>;
}

/** Pictures. */
export interface VideoPortDeclaration {
  kind: 'video';
  /** In the order of preference; any raw format by default. */
  formats?: readonly VideoFormatChoice[];
  /** How many buffers to ask for, from 2 to 64; 8 by default. */
  buffers?: number;
  /**
   * From `dmaBufSupport` of `@pipewire-ts/drm`: the port negotiates devices, modifiers and explicit
   * sync as a stream does. The callbacks run on the plugin's worker.
   */
  dmaBuf?: DmaBufSupport;
  props?: Record<string, string>;
}

/**
 * Interleaved samples in a format of the plugin's own, as a sound card has them. It must be the
 * node's only port, from `create` on. The graph sees a port for each channel, and a volume;
 * conversion, mixing and resampling are done for you.
 */
export interface PcmPortDeclaration {
  kind: 'pcm';
  formats: readonly PcmFormatChoice[];
}

/** Ports by name. */
export type PortDeclarations = Record<string, PortDeclaration>;

/** One whole message. The object and its array are reused. */
export interface PluginMidiEvent<Data = Uint8Array> {
  /** The frame within the cycle. */
  readonly offset: number;
  readonly data: Data;
}

/** A cycle's messages from all links, by offset. At most 32 KiB arrive in one cycle. */
export interface MidiInputData<Data = Uint8Array> {
  readonly length: number;
  /** A message of this cycle, by its index below `length`. */
  at(index: number): PluginMidiEvent<Data>;
}

/** Takes a cycle's messages. */
export interface MidiOutputData {
  /**
   * Sends whole messages at a frame of the cycle; one that is earlier than the last is sent with
   * that. It returns false, and sends nothing, if the cycle's 32 KiB are used up.
   */
  send(data: ArrayLike<number>, offset?: number): boolean;
}

/** A picture in shared memory or a DMA-BUF, for the length of one call of `process`. It is reused. */
export interface PluginFrame {
  readonly info: VideoInfo;
  /** Each from its first pixel to its last. A compressed frame has one, with a stride of 0. */
  readonly planes: readonly VideoPlane[];
  /** What kind of memory holds it. */
  readonly memory: Frame['memory'];
  /** For a port with `dmaBuf`: what your `import` or `allocate` gave for its buffer. */
  readonly resource: unknown;
  /** With explicit sync: the pixels can be read after `acquire`, and overwritten after `release`. */
  readonly sync: Frame['sync'];
  /**
   * An output's acquire point or an input's release point is signalled when `process` returns. Set
   * this to a sync file, which stays yours and open until then, to leave that to the GPU; or to
   * `'manual'` to signal the point yourself.
   */
  fence: FenceOptions['fence'];
  /** When to show it, in seconds on the monotonic clock. An output's is the cycle's time at first. */
  time: number;
  /** Its producer's count of frames. An output's counts up by itself. */
  sequence: number;
  /** The bytes of a compressed frame, which its producer has to set. */
  size: number;
}

/** A video input in one cycle. */
export interface VideoInputData {
  /** Undefined if none came in this cycle. One that a GPU is still drawing comes once it is drawn. */
  readonly frame: PluginFrame | undefined;
}

/** A video output in one cycle. It sends at most one frame. */
export interface VideoOutputData {
  /**
   * A frame to draw in, which is sent when `process` returns. Undefined if the port has no link, or
   * the consumers or their GPUs hold all buffers. With your own buffers, give the index of the one to send.
   */
  begin(index?: number): PluginFrame | undefined;
  /** Whether all consumers have let go of one of your own buffers. It can be asked at any time. */
  isFree(index: number): boolean;
}

/** One of an output's own buffers: a block for each plane, or one that holds them all. */
export interface OwnBuffer {
  /** A DMA-BUF has to be linear and mappable. */
  memory: 'MemFd' | 'DmaBuf';
  /** The fds stay yours. `size` is the file's, and `offset` where the pixels start in it. */
  blocks: readonly { fd: number; size: number; offset: number; stride: number }[];
}

/** A `'pcm'` port in one call of `process`: `frames` interleaved frames, as bytes. */
export type PcmData = Uint8Array;

type KindOf<Port> = Port extends { kind: infer Kind } ? Kind : Port;

/** What `process` gets for an input. */
export type InputData<Port> = {
  audio: Float32Array;
  midi: MidiInputData<Port extends { protocol: 'ump' } ? Uint32Array : Uint8Array>;
  video: VideoInputData;
  pcm: PcmData;
}[KindOf<Port> & (PortKind | 'pcm')];

/** What `process` gets for an output. */
export type OutputData<Port> = {
  audio: Float32Array;
  midi: MidiOutputData;
  video: VideoOutputData;
  pcm: PcmData;
}[KindOf<Port> & (PortKind | 'pcm')];
