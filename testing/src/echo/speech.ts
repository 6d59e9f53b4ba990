import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { atLevel, framesOf, highPass, mixInto, RATE, resample, type Random } from './sound.js';
import { speechRoot } from './speech-root.js';

const VOICES = {
  /** A woman, recorded at 48 kHz. */
  announcer: ['sounds/alsa', /_.*\.wav$/],
  /** A man who reads a novel with hardly a pause. */
  reader: ['pocketsphinx/test/data/librivox', /\.wav$/],
  /** A man who names playing cards. */
  player: ['pocketsphinx/test/data/cards', /\.wav$/],
  /** Several people, a sentence each. */
  panel: ['codec2/raw', /^speech_orig_16k\.wav$/],
} as const;

export type Voice = keyof typeof VOICES;

const WAV_HEADER = 44;
const FADE = framesOf(0.01);

function readClip(path: string): Float32Array {
  const bytes = readFileSync(path);
  const samples = new Float32Array((bytes.length - WAV_HEADER) >> 1);
  for (let i = 0; i < samples.length; i++) samples[i] = bytes.readInt16LE(WAV_HEADER + 2 * i);
  const step = bytes.readUInt32LE(24) / RATE;
  if (step === 1) return samples;
  const clip = resample(samples, step, Math.floor(samples.length / step));
  // A recording at 16 kHz would leave the top of the band untested, so its hiss is copied up there.
  const hiss = highPass(highPass(highPass(clip, 4000), 4000), 4000);
  for (let i = 0; i < hiss.length; i++) hiss[i] *= Math.cos((2 * Math.PI * 15000 * i) / RATE);
  return mixInto(clip, hiss, 0.7);
}

function fadeEnds(samples: Float32Array): Float32Array {
  for (let i = 0; i < FADE; i++) {
    samples[i] *= i / FADE;
    samples[samples.length - 1 - i] *= i / FADE;
  }
  return samples;
}

const clips = new Map<Voice, Float32Array[]>();

function clipsOf(voice: Voice): Float32Array[] {
  if (!clips.has(voice)) {
    speechRoot.prepare();
    const folder = join(speechRoot.root, 'usr/share', VOICES[voice][0]);
    const names = readdirSync(folder).filter((name) => VOICES[voice][1].test(name));
    const read = (name: string): Float32Array =>
      fadeEnds(atLevel(highPass(readClip(join(folder, name)), 40), 0));
    clips.set(voice, names.sort().map(read));
  }
  return clips.get(voice)!;
}

/** The voice's recordings in turn, from a random one on, at an RMS level in dBFS. */
export function speak(voice: Voice, seconds: number, level: number, random: Random): Float32Array {
  const all = clipsOf(voice);
  const speech = new Float32Array(framesOf(seconds));
  for (let at = 0, turn = Math.floor(random() * all.length); at < speech.length; turn++) {
    const clip = all[turn % all.length];
    mixInto(speech.subarray(at), clip, 0.7 + 0.6 * random());
    at += clip.length + framesOf(0.2 * random());
  }
  return fadeEnds(atLevel(speech, level));
}
