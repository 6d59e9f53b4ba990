import { loudspeaker, noiseOf, roomResponse, type NoiseKind } from './acoustics.js';
import {
  framesOf,
  gainFor,
  mixInto,
  RATE,
  resample,
  scaled,
  seeded,
  type Random,
} from './sound.js';
import { convolve } from './spectrum.js';
import { speak, type Voice } from './speech.js';

/** From when to when, in seconds. */
export type Span = [from: number, to: number];

/** What a canceller gets, and the truth to judge it by. */
export interface Scene {
  /** What each loudspeaker is given. */
  played: Float32Array[];
  /** What each microphone hears. */
  recorded: Float32Array[];
  /** The near voice alone, as the first microphone hears it. */
  voice: Float32Array;
  /** In these only the far end talks, or nobody, so all that comes out is unwanted. */
  unwanted: Partial<Record<'whole' | 'settled' | 'changed' | 'afterTalk', Span>>;
  /** In these the near end talks. */
  wanted: Partial<Record<'doubleTalk' | 'alone', Span>>;
}

/** Levels are RMS in dBFS at the microphone, and times are in seconds. */
const USUAL = {
  seed: 1,
  far: 'reader' as Voice,
  near: 'announcer' as Voice,
  /** How long the far end talks before the near end joins in. */
  lead: 7,
  delay: 0.04,
  reverberation: 0.3,
  /** See `loudspeaker`. */
  drive: 1,
  echoLevel: -26,
  nearLevel: -26,
  noise: 'room' as NoiseKind,
  noiseLevel: -66,
  /** By how many parts per million the loudspeaker's clock is faster. */
  drift: 0,
  /** The number of loudspeakers, and of microphones. */
  channels: 1,
};

export type SceneRecipe = Partial<typeof USUAL> & {
  /** At this time the echo starts to take another path, with this delay. */
  change?: { at: number; delay: number };
};

function echoOf(sounds: Float32Array[], recipe: typeof USUAL, random: Random): Float32Array {
  const echo = new Float32Array(sounds[0].length);
  for (const sound of sounds) {
    const response = roomResponse(recipe.reverberation, 3, random);
    mixInto(echo.subarray(framesOf(recipe.delay)), convolve(sound, response));
  }
  return scaled(echo, gainFor(echo.subarray(0, framesOf(recipe.lead + 6)), recipe.echoLevel));
}

function fadeOver(from: Float32Array, to: Float32Array, at: number): void {
  for (let i = framesOf(at); i < from.length; i++)
    from[i] += Math.min(1, (i / RATE - at) / 0.05) * (to[i] - from[i]);
}

/** Rounds and clips as a 16-bit converter does. */
export function digitise(samples: Float32Array): Float32Array {
  for (let i = 0; i < samples.length; i++)
    samples[i] = Math.max(-32768, Math.min(32767, Math.round(samples[i] * 32768))) / 32768;
  return samples;
}

/** A voice half a metre from the microphone. */
export function heardInRoom(
  dry: Float32Array,
  reverberation: number,
  random: Random,
): Float32Array {
  const heard = convolve(dry, roomResponse(reverberation, 10, random));
  return scaled(heard, gainFor(heard, 0) / gainFor(dry, 0));
}

/**
 * A call. The far end talks alone, then both talk for 4 s, then the far end for 2 s more.
 * After a pause the near end talks alone.
 */
export function makeScene(given: SceneRecipe = {}): Scene {
  const recipe = { ...USUAL, ...given };
  const { lead, channels, change, reverberation } = recipe;
  const random = seeded(recipe.seed);
  const frames = framesOf(lead + 9.5);
  const [far, near] = [new Float32Array(frames), new Float32Array(frames)];
  far.set(speak(recipe.far, lead + 6, -22, random));
  near.set(speak(recipe.near, 4, recipe.nearLevel, random), framesOf(lead));
  near.set(speak(recipe.near, 2.4, recipe.nearLevel, random), framesOf(lead + 7));

  // Two microphones in the far room give channels that are alike but not equal, the hard case.
  const played = Array.from({ length: channels }, () =>
    mixInto(
      channels > 1 ? heardInRoom(far, 0.2, random) : far,
      noiseOf('room', frames, -75, random),
    ),
  ).map(digitise);
  const sounds = played
    .map((samples) => loudspeaker(samples, recipe.drive))
    .map((sound) => (recipe.drift ? resample(sound, 1 + recipe.drift / 1e6, frames) : sound));
  const voices = played.map(() => heardInRoom(near, reverberation, random));
  const recorded = voices.map((voice) => {
    const echo = echoOf(sounds, recipe, random);
    if (change) fadeOver(echo, echoOf(sounds, { ...recipe, ...change }, random), change.at);
    mixInto(echo, noiseOf(recipe.noise, frames, recipe.noiseLevel, random));
    return digitise(mixInto(echo, voice));
  });
  return {
    played,
    recorded,
    voice: voices[0],
    unwanted: {
      whole: [0, lead],
      settled: [lead - 3, lead],
      ...(change && { changed: [change.at, change.at + 2] }),
      afterTalk: [lead + 4 + reverberation, lead + 7],
    },
    wanted: { doubleTalk: [lead, lead + 4], alone: [lead + 7, lead + 9.4] },
  };
}

/** Nothing is played. Noise for 3 s, a voice at -26 dBFS in that noise for 5 s, and noise again. */
export function makeNoisyScene(noise: Float32Array, near: Voice, seed = 1): Scene {
  const random = seeded(seed);
  const dry = new Float32Array(framesOf(10));
  dry.set(speak(near, 5, -26, random), framesOf(3));
  const voice = heardInRoom(dry, 0.3, random);
  return {
    played: [new Float32Array(voice.length)],
    recorded: [digitise(mixInto(voice.slice(), noise))],
    voice,
    unwanted: { whole: [0, 3], settled: [1.5, 3], afterTalk: [8.3, 9.9] },
    wanted: { alone: [3, 8] },
  };
}
