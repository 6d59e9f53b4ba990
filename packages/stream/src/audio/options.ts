import { invalidArgument, volumesToGains } from '@pipewire-ts/client/internal';
import { frameBytesOf, type AdapterOptions } from '@pipewire-ts/engine';
import { DITHERS, MAX_PORTS, type Dither } from '@pipewire-ts/native-core/internal';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { CHANNEL_POSITIONS, defaultPositions } from '@pipewire-ts/spa-pod/internal';
import { checkChoice, checkInteger, checkNodeOptions, checkSeconds } from '../host/node-options.js';
import type { TargetOptions } from '../host/routed-stream.js';
import { encodingOf, SAMPLE_FORMATS, type SampleFormat } from './samples.js';

/** The options of every audio stream. It converts to and from whatever the graph runs. */
export interface AudioOptions extends TargetOptions {
  /** In Hz, from 8,000 to 384,000. */
  rate: number;
  /** From 1 to 64. */
  channels: number;
  /** Each channel's position. The default is the usual layout for that many channels. */
  positions?: readonly ChannelPosition[];
  /** The cycle length to ask the graph for, in seconds, at most 1. */
  latency?: number;
  /** The resampler's, from 0 to 15; 4 by default. */
  quality?: number;
  /** As for `setVolume`. By default, the session manager restores what the user last set. */
  volume?: number | readonly number[];
  /** The first value for `setSpeed`, which only a stream opened with this option has. */
  speed?: number;
}

/** The options of a stream that you write to or read from. */
export interface AudioStreamOptions<
  Format extends SampleFormat = SampleFormat,
> extends AudioOptions {
  format: Format;
  /**
   * The seconds of audio that can wait between your code and the graph, at most 60. Playback
   * (default 0.5, or more if the daemon allows unusually long cycles) makes `write` wait above this, until half of it is left. Capture (default 2,
   * and never less than two of the longest cycles) drops what does not fit.
   */
  bufferDuration?: number;
}

/** What to record, if no `target` says so. */
export interface MonitorOption {
  /** Record what the default sink plays, not the default source. A sink as `target` implies it. */
  monitor?: boolean;
}

/** The options of a stream that you read from. */
export interface CaptureOptions<Format extends SampleFormat = SampleFormat>
  extends AudioStreamOptions<Format>, MonitorOption {
  /** The noise to add before rounding to integers of up to 24 bits; `'none'` by default. */
  dither?: Dither;
  /**
   * The seconds of audio to wait for before reading goes on, at most half of `bufferDuration`. By
   * default each cycle is a chunk. Longer ones wake your thread less often, which saves most of the
   * CPU time. What is left when the stream stops is given too.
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
    adjustable: speed !== undefined,
    driver,
  };
}

/**
 * How many frames may wait between the user and the graph, whose cycles last up to `longestCycle`
 * seconds. Checks the chunks' size against that.
 */
export function bufferFrames(
  adapter: AdapterOptions,
  options: CaptureOptions,
  longestCycle: number,
): number {
  const { direction, rate } = adapter;
  const { bufferDuration, chunkDuration, chunkFrames } = options;
  const longest = Math.min(60, Math.floor(MAX_RING_BYTES / (rate * frameBytesOf(adapter))));
  checkSeconds('bufferDuration', bufferDuration, longest);
  // Writing goes on at half of the buffer, which has to outlast a cycle.
  if (direction === 'playback')
    return Math.ceil((bufferDuration ?? Math.max(0.5, 2.5 * longestCycle)) * rate);

  // A capture ring that cannot hold a whole cycle would drop every one.
  const frames = Math.ceil(Math.max(bufferDuration ?? 2, 2 * longestCycle) * rate);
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
