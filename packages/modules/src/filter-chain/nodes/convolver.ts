import { setImmediate } from 'node:timers/promises';
import { createFilter } from '@pipewire-ts/native-core';
import type { NodeContext, NodeType } from '../node-type.js';
import type { Place } from '../place.js';
import { spendFrames } from '../responses/budget.js';
import { countAt, MAX_FRAMES, readCommonKeys } from '../responses/config.js';
import { chooseSource, type ResponseSource } from '../responses/sources.js';

const MAX_QUALITY = 14;
const MAX_SAMPLE = 1e12;
/** A response that stays below this is dropped. */
const FAINTEST = 1e-6;
/** The frames after which other code gets a turn. */
const TURN_FRAMES = 2 ** 16;
const KEYS = ['delay', 'offset', 'length', 'channel', 'resample_quality'];

/** In frames of the response. Stock's single precision makes some delays a frame short, and so ours. */
function delayOf(place: Place, graphRate: number, sourceRate: number): number {
  const given = Math.fround(Math.max(place.number({ fallback: 0 }), 0));
  const seconds = place.isDecimal ? given : Math.fround(given / graphRate);
  const frames = Math.trunc(Math.fround(seconds * sourceRate));
  if (frames < MAX_FRAMES) return frames;
  throw place.expected(`less than ${MAX_FRAMES} samples (1 is a sample, and 1.0 is a second)`);
}

/** The frames of the source that are used. `length` counts from its start, and not from `offset`. */
function spanOf(config: Place, source: ResponseSource): [first: number, count: number] {
  const [offset, length] = [config.at('offset'), config.at('length')];
  const wanted = countAt(length) || source.frames;
  const [first, end] = [
    countAt(offset),
    source.isHilbert ? wanted : Math.min(wanted, source.frames),
  ];
  if (first >= end) throw offset.expected(`less than the response's length of ${end} frames`);
  if (end - first <= MAX_FRAMES) return [first, end - first];
  throw length.error(`A response may have ${MAX_FRAMES} frames, but this has ${end - first}.`);
}

/** The channel that the config asks for, if any. Stock counts on round the file's channels. */
function channelOf(place: Place, source: ResponseSource, context: NodeContext): number | undefined {
  if (!place.given) return undefined;
  const { name, channels } = source;
  const given = place.number();
  const channel = given % channels;
  if (!Number.isInteger(given) || channel < 0)
    throw place.expected(`a channel of ${name}, from 0 to ${channels - 1}`);
  if (channel !== given)
    context.warn(place.error(`${name} has no channel ${given}, so channel ${channel} is used.`));
  return channel;
}

/** Writes the pieces one after another, times `gain`. Returns whether any of them has sound. */
async function join(
  target: Float32Array,
  pieces: Iterable<ArrayLike<number>>,
  gain: number,
): Promise<boolean> {
  let [at, turnAt, hasSound] = [0, TURN_FRAMES, false];
  for (const piece of pieces) {
    for (let i = 0; i < piece.length; i++, at++) {
      const size = Math.abs((target[at] = piece[i] * gain));
      hasSound ||= size >= FAINTEST;
      if (size <= MAX_SAMPLE) continue;
      throw new Error(`Frame ${at} of the response is NaN or beyond 1e12.`);
    }
    if (at < turnAt) continue;
    turnAt = at + TURN_FRAMES;
    await setImmediate();
  }
  return hasSound;
}

export const convolver: NodeType = async (node, context) => {
  const { rate, warn } = context;
  const config = node.at('config');
  const { gain, section } = readCommonKeys(config, KEYS, context);
  const quality = Math.min(countAt(config.at('resample_quality'), 4), MAX_QUALITY);
  const seconds = config.at('latency').number({ max: 1000, fallback: -1 });

  const filename = config.at('filename');
  const source = await chooseSource(filename, context);
  const [first, count] = spanOf(config, source);
  const delay = delayOf(config.at('delay'), rate, source.rate);
  const channel = channelOf(config.at('channel'), source, context);
  const latency = seconds >= 0 ? seconds * rate : source.isHilbert ? (delay + count) >> 1 : 0;

  const frames = Math.ceil((delay + count) * Math.max(rate / source.rate, 1));
  if (frames > MAX_FRAMES) {
    throw config.error(
      `A response may have ${MAX_FRAMES} frames, but this has ${frames} with its delay, ` +
        `at ${Math.max(rate, source.rate)} Hz. The key length can shorten it.`,
    );
  }

  let copies = 0;
  return async () => {
    await filename.blame(() => spendFrames(context, frames));
    const chosen = channel ?? copies++ % source.channels;
    const response = new Float32Array(delay + count);
    const pieces = source.pieces(first, count, chosen);
    const hasSound = await filename.blame(() => join(response.subarray(delay), pieces, gain));
    if (!hasSound && gain !== 0)
      warn(filename.error(`${source.name} gives only silence in channel ${chosen}.`));
    const settings = { rate, response, responseRate: source.rate, quality, latency, section };
    return filename.blame(() => createFilter('convolver', settings));
  };
};
