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
  /** The sample format, or several formats in the order of preference. */
  format: SampleEncoding | readonly SampleEncoding[];
  /** The sample rate in Hz, from 1,000 to 768,000. The graph's rate is chosen if this allows it. */
  rate: NumberChoice | readonly number[];
  /** The number of channels, from 1 to 64. */
  channels: NumberChoice;
  /** Each channel's position, if `channels` is an exact number. By default, the usual layout. */
  positions?: readonly ChannelPosition[];
}

/** The format that the host has chosen for a `'pcm'` port. */
export interface PcmInfo {
  /** How each sample is encoded. */
  format: SampleEncoding;
  /** The sample rate in Hz. */
  rate: number;
  /** The number of samples in each frame. */
  channels: number;
  /** Each channel's position, in the order of the samples in a frame. */
  positions: readonly ChannelPosition[];
}

/**
 * What a port carries. A kind's name alone, such as `'audio'`, declares a port with the defaults.
 */
export type PortDeclaration =
  PortKind | AudioPortDeclaration | MidiPortDeclaration | VideoPortDeclaration | PcmPortDeclaration;

/** The kinds of port that can be declared by name alone. A `'pcm'` port also needs `formats`. */
export type PortKind = 'audio' | 'midi' | 'video';

/** One channel of 32-bit floats at the graph's rate. */
export interface AudioPortDeclaration {
  kind: 'audio';
  /** The channel's position, such as `'FL'`. Links between two nodes pair their ports by it. */
  channel?: ChannelPosition;
  /** More properties for the port, such as `port.alias`. */
  props?: Record<string, string>;
}

/** A port for timed MIDI messages. */
export interface MidiPortDeclaration {
  kind: 'midi';
  /** The form of your messages, whatever the peers use; `'midi1'` by default. */
  protocol?: MidiProtocol;
  /** More properties for the port, such as `port.alias`. */
  props?: Record<string, string>;
}

/** A port for video frames. */
export interface VideoPortDeclaration {
  kind: 'video';
  /**
   * The formats to offer, in the order of preference. By default, any raw format of 8-bit
   * components.
   */
  formats?: readonly VideoFormatChoice[];
  /** How many buffers to ask for, from 2 to 64; 8 by default. */
  buffers?: number;
  /**
   * From `dmaBufSupport` of `@pipewire-ts/drm`: the port negotiates devices, modifiers and explicit
   * sync as a stream does. The callbacks run on the plugin's worker.
   */
  dmaBuf?: DmaBufSupport;
  /** More properties for the port, such as `port.alias`. */
  props?: Record<string, string>;
}

/**
 * A port for interleaved samples in a format that the plugin offers, as a sound card has them. It
 * must be the node's only port, and exist by the end of `create`. Other clients see a port for each
 * channel, and a volume. The host converts, mixes and resamples.
 */
export interface PcmPortDeclaration {
  kind: 'pcm';
  /**
   * The formats that the plugin can handle. The host picks the one that needs the least conversion.
   */
  formats: readonly PcmFormatChoice[];
}

/** Ports by name. */
export type PortDeclarations = Record<string, PortDeclaration>;

/** One whole MIDI message. The object and its array are reused, so copy what you want to keep. */
export interface PluginMidiEvent<Data = Uint8Array> {
  /** When the message is due, in frames from the start of this call of `process`. */
  readonly offset: number;
  /** The message's bytes or, with `protocol: 'ump'`, the 32-bit words of one packet. */
  readonly data: Data;
}

/** A MIDI input: this cycle's messages from all links, sorted by offset. At most 32 KiB arrive. */
export interface MidiInputData<Data = Uint8Array> {
  /** The number of messages. */
  readonly length: number;
  /**
   * Gives one message.
   * @throws A `RangeError` unless `index` is from 0 to `length - 1`.
   */
  at(index: number): PluginMidiEvent<Data>;
}

/** A MIDI output, which takes this cycle's messages. */
export interface MidiOutputData {
  /**
   * Sends one or more whole messages. Returns false, and sends nothing, if they do not fit in the
   * cycle's 32 KiB.
   * @param offset - The frame within this call of `process`; 0 by default. An offset before that of
   * the previous message is raised to it.
   * @throws `ERR_INVALID_ARGUMENT` for an incomplete message, or outside `process`.
   */
  send(data: ArrayLike<number>, offset?: number): boolean;
}

/**
 * A video frame in shared memory or a DMA-BUF. It is valid for one call of `process`, and then
 * reused.
 */
export interface PluginFrame {
  /** The frame's format and size, as the link has negotiated them. */
  readonly info: VideoInfo;
  /** The picture's planes. A compressed frame has one plane, with a stride of 0. */
  readonly planes: readonly VideoPlane[];
  /** Where the pixels are: in shared memory (`'MemPtr'` or `'MemFd'`), or in a DMA-BUF. */
  readonly memory: Frame['memory'];
  /**
   * For a port with `dmaBuf`: what your `import` or `allocate` returned for this frame's buffer.
   */
  readonly resource: unknown;
  /** With explicit sync: the pixels can be read after `acquire`, and overwritten after `release`. */
  readonly sync: Frame['sync'];
  /**
   * With explicit sync, an output's acquire point or an input's release point is signalled when
   * `process` returns. To have the GPU signal the point instead, set this to a sync file, which you
   * keep open until `process` has returned and then close. To signal it yourself, set `'manual'`.
   */
  fence: FenceOptions['fence'];
  /**
   * When to show the frame, in seconds on the monotonic clock. It is the cycle's time unless the
   * producer sets another.
   */
  time: number;
  /** The producer's count of frames. On an output, the host counts for you. */
  sequence: number;
  /**
   * The length of a compressed frame in bytes. An output has to set it, or the frame is not sent.
   */
  size: number;
}

/** A video input in one cycle. */
export interface VideoInputData {
  /**
   * This cycle's frame, or undefined if none came. A frame that a GPU is still drawing comes later.
   */
  readonly frame: PluginFrame | undefined;
}

/** A video output in one cycle. It sends at most one frame. */
export interface VideoOutputData {
  /**
   * Gives a frame to draw in, which is sent when `process` returns. Gives undefined if the port has
   * no link, or if the consumers or their GPUs hold all buffers.
   * @param index - Which of the buffers from `allocateBuffers` to send. By default, the next free
   * one.
   */
  begin(index?: number): PluginFrame | undefined;
  /**
   * Whether all consumers have let go of a buffer from `allocateBuffers`. Also works outside
   * `process`.
   */
  isFree(index: number): boolean;
}

/**
 * A buffer that `allocateBuffers` supplies: a block for each plane, or one block for all planes.
 */
export interface OwnBuffer {
  /** The kind of file behind the blocks. A DMA-BUF has to be linear and mappable. */
  memory: 'MemFd' | 'DmaBuf';
  /**
   * The fds stay yours to close. `size` is the file's size, `offset` is where the pixels start in
   * the file, and `stride` is the distance between rows, all in bytes.
   */
  blocks: readonly { fd: number; size: number; offset: number; stride: number }[];
}

/** A `'pcm'` port in one call of `process`: `frames` interleaved frames, as bytes. */
export type PcmData = Uint8Array;

/** A port's kind, from either form of its declaration. */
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
