import { setImmediate } from 'node:timers/promises';
import type {
  AudioReader,
  DecodeOptions,
  EncodeOptions,
  FileDestination,
  FileSource,
} from '@pipewire-ts/files';
import type { FilterGraph } from '../graph/types.js';
import { Place } from '../place.js';
import { openSetup, type OfflineGraph, type OfflineGraphOptions } from './offline-graph.js';
import { readSetup } from './setup.js';

/** The options of {@link filterFile}. It also takes those of `readAudio` for `raw`, and of `writeAudio`. */
export interface FilterFileOptions
  extends OfflineGraphOptions, Pick<DecodeOptions, 'raw'>, Omit<EncodeOptions, 'onWarning'> {
  /** The rate to resample the input to. The default is the text's `audio.rate`, or the file's. */
  rate?: number;
  /** The channels to mix the input to. The default is the text's, or the file's. */
  channels?: number;
  /** Seconds of silence to add to the input, so that an echo can die away. At most 3,600; 0 by default. */
  tail?: number;
}

const BLOCK_FRAMES = 1024;
/** How long the work may hold the caller's thread. */
const SLICE_MS = 4;

/**
 * Runs a sound file through a filter graph into another file, with no daemon, a block at a time.
 * If both are the same file, the result takes its place only when it is complete.
 * @param graph - As for {@link createOfflineGraph}.
 * @throws The errors of `createOfflineGraph` and `readAudio` before the output is touched, and those of `writeAudio`.
 * @example
 * ```ts
 * const { readFile } = await import('node:fs/promises');
 * await filterFile(await readFile('sink-eq6.conf'), 'song.flac', 'song-eq.flac');
 * ```
 */
export async function filterFile(
  graph: FilterGraph | string | Uint8Array,
  input: FileSource,
  output: FileDestination,
  options: FilterFileOptions = {},
): Promise<void> {
  const setup = readSetup(graph);
  const tail = new Place(options.tail, 'tail').number({ min: 0, max: 3600, fallback: 0 });
  const { raw, signal, onWarning, container, fileFormat, bitrate, keepChannelOrder } = options;
  const { readAudio, writeAudio } = await import('@pipewire-ts/files');
  const { rate = setup.rate, channels } = options;
  const mix = channels === undefined ? { positions: setup.capture } : { channels };
  const reader = await readAudio(input, { raw, signal, onWarning, rate, ...mix });
  let offline: OfflineGraph | undefined;
  try {
    offline = await openSetup(setup, { ...options, rate: reader.rate, channels: reader.channels });
    const { outputs } = offline;
    if (outputs === 0) throw setup.graph.error('The graph has no outputs to write.');
    const positions = [setup.playback, reader.positions].find((list) => list?.length === outputs);
    await writeAudio(output, filtered(offline, reader, Math.round(tail * reader.rate)), {
      ...{ format: 'F32', rate: reader.rate, channels: outputs, positions },
      ...{ signal, onWarning, container, fileFormat, bitrate, keepChannelOrder },
    });
  } finally {
    offline?.close();
    // The reader stays open until now, as that is how writeAudio knows to spare its file.
    await reader.close();
  }
}

async function* filtered(
  graph: OfflineGraph,
  reader: AudioReader<'F32'>,
  tailFrames: number,
): AsyncGenerator<Float32Array> {
  // Whole cycles, so that the result does not depend on how the file is cut into chunks.
  const size = Math.ceil(BLOCK_FRAMES / graph.quantum) * graph.quantum;
  let sliceStart = performance.now();
  for await (const [planes, frames] of blocksOf(reader, size, tailFrames)) {
    yield interleave(graph.run(planes, frames), frames);
    if (performance.now() - sliceStart < SLICE_MS) continue;
    await setImmediate();
    sliceStart = performance.now();
  }
}

/** Gives the same planes each time, filled with `size` frames until the last block. */
async function* blocksOf(
  reader: AudioReader<'F32'>,
  size: number,
  tailFrames: number,
): AsyncGenerator<[planes: Float32Array[], frames: number]> {
  const { channels } = reader;
  const planes = Array.from({ length: channels }, () => new Float32Array(size));
  let filled = 0;
  for await (const samples of withTail(reader, tailFrames)) {
    for (let first = 0; first < samples.length;) {
      const count = Math.min(size - filled, (samples.length - first) / channels);
      planes.forEach((plane, channel) => {
        for (let i = 0; i < count; i++) plane[filled + i] = samples[first + i * channels + channel];
      });
      first += count * channels;
      filled = (filled + count) % size;
      if (filled === 0) yield [planes, size];
    }
  }
  if (filled > 0) yield [planes, filled];
}

async function* withTail(reader: AudioReader<'F32'>, frames: number): AsyncGenerator<Float32Array> {
  for (let chunk; (chunk = await reader.read());) yield chunk.samples;
  const silence = new Float32Array(BLOCK_FRAMES * reader.channels);
  for (let left = frames; left > 0; left -= BLOCK_FRAMES)
    yield silence.subarray(0, left * reader.channels);
}

function interleave(planes: Float32Array[], frames: number): Float32Array {
  const samples = new Float32Array(frames * planes.length);
  planes.forEach((plane, channel) => {
    for (let i = 0; i < frames; i++) samples[i * planes.length + channel] = plane[i];
  });
  return samples;
}
