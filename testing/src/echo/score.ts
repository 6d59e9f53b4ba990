import type { Scene, Span } from './scene.js';
import { decibels, framesOf, powerOf, RATE } from './sound.js';
import { lagOf, spectrumOf } from './spectrum.js';

/** What became of the near voice, in dB. */
export interface VoiceScore {
  /** How much quieter the voice is. Echo or noise in its place does not make up for it. */
  loss: number;
  /** The voice above all else in the output: echo, noise, and the harm done to the voice. */
  clarity: number;
}

/** A scene's spans with their figures. Muting gains reduction, but pays in loss and clarity. */
export interface Score {
  /** The microphone's power above the output's, in dB. */
  reduction: Partial<Record<keyof Scene['unwanted'], number>>;
  voice: Partial<Record<keyof Scene['wanted'], VoiceScore>>;
  /** By how many frames the output is late. */
  latency: number;
}

const SIZE = 1024;
const WINDOW = new Float32Array(SIZE).map((_, i) => Math.sin((Math.PI * i) / SIZE) ** 2);
/** A canceller may cut off what lies below 140 Hz. */
const LOWEST_BIN = Math.round((140 * SIZE) / RATE);
/** The rounding noise of 16 bits. Silence beyond it earns nothing. */
const FLOOR = 2 ** -30 / 12;

/** Fits one fixed gain and phase to each frequency. What that explains of the output is the voice. */
function scoreVoice(voice: Float32Array, output: Float32Array): VoiceScore {
  const [re, im, power] = [0, 1, 2].map(() => new Float64Array(SIZE / 2));
  let [spoken, kept, all] = [0, 0, 0];
  for (let at = 0; at + SIZE <= output.length; at += SIZE / 2) {
    const [v, o] = [voice, output].map((samples) =>
      spectrumOf(
        WINDOW.map((weight, i) => weight * samples[at + i]),
        SIZE,
      ),
    );
    for (let bin = LOWEST_BIN; bin < SIZE / 2; bin++) {
      re[bin] += o.re[bin] * v.re[bin] + o.im[bin] * v.im[bin];
      im[bin] += o.im[bin] * v.re[bin] - o.re[bin] * v.im[bin];
      power[bin] += v.re[bin] ** 2 + v.im[bin] ** 2;
      all += o.re[bin] ** 2 + o.im[bin] ** 2;
    }
  }
  for (let bin = LOWEST_BIN; bin < SIZE / 2; bin++) {
    spoken += power[bin];
    kept += (re[bin] ** 2 + im[bin] ** 2) / power[bin];
  }
  return { loss: decibels(spoken / kept), clarity: decibels(kept / (all - kept + FLOOR)) };
}

const cut = (samples: Float32Array, [from, to]: Span, late = 0): Float32Array =>
  samples.subarray(framesOf(from) + late, framesOf(to) + late);

const eachSpan = <Figure>(
  spans: Record<string, Span>,
  score: (span: Span) => Figure,
): Record<string, Figure> =>
  Object.fromEntries(Object.entries(spans).map(([name, span]) => [name, score(span)]));

/** Judges what a canceller made of the first microphone. */
export function scoreOf(scene: Scene, output: Float32Array): Score {
  const { recorded, voice, wanted, unwanted } = scene;
  const [start] = wanted.alone ?? wanted.doubleTalk!;
  const probe: Span = [start, start + 2.4];
  const latency = lagOf(cut(voice, probe), cut(output, probe), framesOf(0.06));
  return {
    reduction: eachSpan(unwanted, (span) =>
      decibels(
        powerOf(cut(recorded[0], span)) / Math.max(FLOOR, powerOf(cut(output, span, latency))),
      ),
    ),
    voice: eachSpan(wanted, (span) => scoreVoice(cut(voice, span), cut(output, span, latency))),
    latency,
  };
}
