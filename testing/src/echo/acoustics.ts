import {
  atLevel,
  framesOf,
  highPass,
  lowPass,
  mixInto,
  powerOf,
  RATE,
  whiteNoise,
  type Random,
} from './sound.js';
import { speak } from './speech.js';

/**
 * The way from a source to a microphone: the direct sound, reflections, and a tail whose treble dies first.
 * @param reverberation - The seconds in which the tail falls by 60 dB.
 * @param directness - The direct sound above the rest, in dB.
 */
export function roomResponse(
  reverberation: number,
  directness: number,
  random: Random,
): Float32Array {
  const frames = framesOf(reverberation + 0.01);
  const direct = framesOf(0.001 + 0.002 * random());
  const noise = whiteNoise(frames, random);
  const bass = lowPass(noise, 2500);
  const response = new Float32Array(frames);
  for (let i = direct + 1; i < frames; i++) {
    const seconds = (i - direct) / RATE;
    const decay = 10 ** ((-3 * seconds) / reverberation);
    const reflection = seconds < 0.03 && random() < 0.008 ? 8 * (random() - 0.5) : 0;
    const diffuse = bass[i] + 0.5 * (noise[i] - bass[i]) * decay ** 0.6;
    response[i] = decay * (reflection + diffuse * Math.min(1, seconds / 0.01));
  }
  response[direct] = Math.sqrt(powerOf(response) * frames * 10 ** (directness / 10));
  return response;
}

/**
 * A small loudspeaker: its amplifier saturates, its cone moves further one way, and it has no bass.
 * @param drive - 0 is linear. At 1 the distortion of speech is some 25 dB down, and at 3 some 12 dB.
 */
export function loudspeaker(samples: Float32Array, drive: number): Float32Array {
  const moved = samples.slice();
  for (let i = 0; drive > 0 && i < moved.length; i++) {
    const limited = Math.tanh(2 * drive * moved[i]);
    moved[i] = limited + 0.1 * limited * limited;
  }
  return lowPass(highPass(highPass(moved, 150), 150), 12000);
}

function tones(frames: number, pitch: number, count: number, random: Random): Float32Array {
  const samples = new Float32Array(frames);
  for (let harmonic = 1; harmonic <= count; harmonic++) {
    const [step, phase] = [(2 * Math.PI * pitch * harmonic) / RATE, 2 * Math.PI * random()];
    for (let i = 0; i < frames; i++) samples[i] += Math.sin(step * i + phase) / harmonic;
  }
  return samples;
}

function typing(frames: number, random: Random): Float32Array {
  const samples = atLevel(whiteNoise(frames, random), -50);
  for (let at = 0; at < frames; at += framesOf(0.06 + 0.25 * random())) {
    const click = whiteNoise(framesOf(0.04), random).map((x, i) => x * Math.exp(-i / 250));
    mixInto(samples.subarray(at), lowPass(click, 2000 + 4000 * random()), 0.4 + random());
  }
  return highPass(samples, 300);
}

function babble(frames: number, random: Random): Float32Array {
  const samples = new Float32Array(frames);
  for (const voice of ['announcer', 'reader', 'player', 'panel'] as const)
    for (let copy = 0; copy < 3; copy++) {
      const speech = speak(voice, frames / RATE + 3, 0, random);
      mixInto(samples, speech.subarray(framesOf(3 * random())));
    }
  return samples;
}

const NOISES = {
  hiss: whiteNoise,
  room: (frames, random) =>
    mixInto(lowPass(whiteNoise(frames, random), 300), whiteNoise(frames, random), 0.02),
  fan: (frames, random) =>
    mixInto(lowPass(whiteNoise(frames, random), 700), tones(frames, 173, 3, random), 0.08),
  hum: (frames, random) => mixInto(tones(frames, 50, 12, random), whiteNoise(frames, random), 0.02),
  keyboard: typing,
  babble,
} satisfies Record<string, (frames: number, random: Random) => Float32Array>;

export type NoiseKind = keyof typeof NOISES;

/** Noise at an RMS level in dBFS. */
export const noiseOf = (
  kind: NoiseKind,
  frames: number,
  level: number,
  random: Random,
): Float32Array => atLevel(NOISES[kind](frames, random), level);
