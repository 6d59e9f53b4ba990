import { invalidArgument, volumesToGains } from '@pipewire-ts/client/internal';
import { frameBytesOf, type AdapterOptions } from '@pipewire-ts/engine';
import type { Dither } from '@pipewire-ts/native-core';
import { DITHERS, MAX_PORTS } from '@pipewire-ts/native-core/internal';
import { defaultPositions, type ChannelPosition } from '@pipewire-ts/spa-pod';
import { CHANNEL_POSITIONS } from '@pipewire-ts/spa-pod/internal';
import { checkChoice, checkInteger, checkNodeOptions, checkSeconds } from '../host/node-options.js';
import type { TargetOptions } from '../routing/target-options.js';
import type { VoiceOptions } from '../voice/voice-options.js';
import { encodingOf, SAMPLE_FORMATS, type SampleFormat } from './samples.js';

/** The options of every audio stream. A stream converts to and from the graph's rate and channels. */
export interface AudioOptions extends TargetOptions {
  /** The sample rate in Hz, from 8,000 to 384,000. */
  rate: number;
  /** The number of channels, from 1 to 64. */
  channels: number;
  /** Each channel's position. The default is the usual layout for that many channels. */
  positions?: readonly ChannelPosition[];
  /**
   * The cycle length to ask the graph for, in seconds, at most 1. By default the graph decides. With
   * this option, a capture gives each cycle at once.
   */
  latency?: number;
  /** The resampler's quality, from 0 to 15; 4 by default. A higher quality takes more CPU time. */
  quality?: number;
  /**
   * The first volume, as for `setVolume`. By default, the session manager restores what the user
   * last set.
   */
  volume?: number | readonly number[];
  /**
   * The first speed, from 0.5 to 2. `setSpeed` works only on a stream that was opened with this
   * option.
   */
  speed?: number;
}

/** The options of a stream that you write to or read from. */
export interface AudioStreamOptions<
  Format extends SampleFormat = SampleFormat,
> extends AudioOptions {
  /** How your samples are stored, such as `'S16'` or `'F32'`; see {@link SampleArrays}. */
  format: Format;
  /**
   * The seconds of audio that can wait between your code and the graph, at most 60.
   *
   * For playback the default is 0.5, or more if the daemon allows unusually long cycles. Once more
   * than this is queued, `write` waits until about half of the buffer is left.
   *
   * For capture the default is 2, and the buffer always holds at least two of the daemon's longest
   * cycles. Audio that does not fit is dropped.
   */
  bufferDuration?: number;
  /**
   * For a program that writes or reads at the pace of another clock, such as a network peer's. The
   * stream adjusts its speed to keep this many seconds queued on average, at most 20. It waits for
   * that fill at first, and again after running dry. Choose a packet's length plus the worst jitter
   * plus one cycle. A capture then gives chunks of one size, 10 ms by default.
   */
  targetFill?: number;
}

/** What to record, if no `target` says so. */
export interface MonitorOption {
  /** Record what the default sink plays, not the default source. A sink as `target` implies it. */
  monitor?: boolean;
}

/** The options of a stream that you read from. */
export interface CaptureOptions<Format extends SampleFormat = SampleFormat>
  extends AudioStreamOptions<Format>, MonitorOption, VoiceOptions {
  /** The noise to add before rounding to integers of up to 24 bits; `'none'` by default. */
  dither?: Dither;
  /**
   * The seconds of audio to wait for before reading goes on, at most half of `bufferDuration`. By
   * default a chunk is the whole cycles of about 20 ms, or one cycle if you give a `latency`. Longer
   * chunks wake your thread less often, which saves most of the CPU time. What is left when the
   * stream stops is given too.
   */
  chunkDuration?: number;
  /**
   * The exact number of frames in every chunk, in place of `chunkDuration`: at most 30 seconds'
   * worth, and at most half of `bufferDuration`, whose default grows to fit. Frames that fill no
   * chunk wait through a pause, count as `lostFrames` before an overrun, and are padded with
   * silence when the stream ends.
   */
  chunkFrames?: number;
}

const MAX_RING_BYTES = 2 ** 29;

export function checkSpeed(speed: number): void {
  if (typeof speed !== 'number' || !(speed >= 0.5 && speed <= 2))
    throw invalidArgument('speed', 'a number from 0.5 to 2', speed);
}

/** Checks the options and fills in the defaults. */
export function adapterOptions(
  direction: AdapterOptions['direction'],
  options: CaptureOptions,
): AdapterOptions {
  checkNodeOptions(options, 'an object with format, rate and channels');
  const { format, rate, channels, quality, dither, speed, driver } = options;
  checkChoice('format', format ?? 'undefined', SAMPLE_FORMATS);
  checkChoice('dither', dither, DITHERS);
  checkInteger('rate', rate, 8000, 384_000);
  checkInteger('channels', channels, 1, MAX_PORTS);
  checkSeconds('latency', options.latency, 1);
  if (quality !== undefined) checkInteger('quality', quality, 0, 15);
  if (speed !== undefined) checkSpeed(speed);
  if (options.volume !== undefined) volumesToGains(options.volume, channels);
  const positions = options.positions ?? defaultPositions(channels);
  const isPosition = (name: string): boolean => Object.hasOwn(CHANNEL_POSITIONS, name);
  if (positions.length !== channels || !positions.every?.(isPosition)) {
    throw invalidArgument(
      'positions',
      `${channels} names such as "FL", "LFE" or "AUX0"`,
      positions,
    );
  }
  return {
    direction,
    format: encodingOf(format),
    rate,
    positions: [...positions],
    quality,
    dither,
    adjustable: speed !== undefined || options.targetFill !== undefined,
    driver,
  };
}

function checkTargetFill(options: CaptureOptions, longestBuffer: number): void {
  const { targetFill, speed, bufferDuration, chunkDuration, chunkFrames, rate } = options;
  checkSeconds('targetFill', targetFill, longestBuffer / 3);
  if (speed !== undefined)
    throw invalidArgument('speed', 'left out when targetFill is given', speed);
  // The margin is for rounding: 3 * 0.1 is above 0.3.
  if (bufferDuration !== undefined && bufferDuration < 2.999 * targetFill!)
    throw invalidArgument('bufferDuration', 'at least three times targetFill', bufferDuration);
  checkSeconds('chunkDuration', chunkDuration, targetFill! / 2);
  const most = Math.round((targetFill! * rate) / 2);
  if (chunkFrames !== undefined && chunkFrames > most)
    throw invalidArgument(
      'chunkFrames',
      `at most ${most}, which is half of targetFill`,
      chunkFrames,
    );
}

/**
 * How many frames may wait between the user and the graph, whose cycles last up to `longestCycle`
 * seconds. Also checks that the chunks fit into that buffer.
 */
export function bufferFrames(
  adapter: AdapterOptions,
  options: CaptureOptions,
  longestCycle: number,
): number {
  const { direction, rate } = adapter;
  const { bufferDuration, chunkDuration, chunkFrames, targetFill = 0 } = options;
  const longest = Math.min(60, Math.floor(MAX_RING_BYTES / (rate * frameBytesOf(adapter))));
  checkSeconds('bufferDuration', bufferDuration, longest);
  if (options.targetFill !== undefined) checkTargetFill(options, longest);
  // Writing goes on at half of the buffer, which has to outlast a cycle.
  if (direction === 'playback')
    return Math.ceil((bufferDuration ?? Math.max(0.5, 2.5 * longestCycle, 3 * targetFill)) * rate);

  // A capture ring that cannot hold a whole cycle would drop every cycle.
  const frames = Math.ceil(
    Math.max(bufferDuration ?? Math.max(2, 3 * targetFill), 2 * longestCycle) * rate,
  );
  checkSeconds('chunkDuration', chunkDuration, frames / rate / 2);
  if (chunkFrames === undefined) return frames;
  checkInteger('chunkFrames', chunkFrames, 1, Math.floor((longest * rate) / 2));
  if (chunkDuration !== undefined)
    throw invalidArgument('chunkDuration', 'left out when chunkFrames is given', chunkDuration);
  if (bufferDuration !== undefined && chunkFrames > frames / 2) {
    const expected = `at most ${frames >> 1}, which is half of bufferDuration`;
    throw invalidArgument('chunkFrames', expected, chunkFrames);
  }
  return Math.max(frames, 2 * chunkFrames);
}
