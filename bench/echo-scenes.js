// The calls that the echo benchmark plays: seeded ones, and real recordings.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readAudio } from '@pipewire-ts/files';
import {
  decibels,
  digitise,
  framesOf,
  heardInRoom,
  mixInto,
  noiseOf,
  powerOf,
  RATE,
  seeded,
  speak,
} from '@pipewire-ts/testing/echo';

export const RECIPES = {
  usual: {},
  'linear loudspeaker, quiet room': { drive: 0, noiseLevel: -80, far: 'panel' },
  'overdriven loudspeaker': { drive: 3, far: 'announcer', near: 'reader' },
  'reverberation 0.7 s': { reverberation: 0.7, far: 'panel', near: 'player' },
  'fan at -46 dB': { noise: 'fan', noiseLevel: -46, far: 'player', near: 'panel' },
  'echo 12 dB above the voice': { echoLevel: -18, nearLevel: -30, drive: 2, near: 'panel' },
  'echo 15 dB below the voice': { echoLevel: -41, far: 'announcer', near: 'player' },
  'no echo': { echoLevel: -200 },
  'delay 0 ms': { delay: 0, far: 'player' },
  'delay 250 ms': { delay: 0.25, far: 'panel', near: 'reader' },
  'delay 500 ms': { delay: 0.5 },
  'path changes': { lead: 11, change: { at: 5, delay: 0.04 } },
  'delay jumps to 160 ms': { lead: 11, change: { at: 5, delay: 0.16 }, far: 'panel' },
  'drift +100 ppm': { lead: 25, drift: 100 },
  'drift -100 ppm': { lead: 25, drift: -100, far: 'announcer', near: 'reader' },
  stereo: { channels: 2 },
};

export const recordingsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('_mic.wav'))
    .map((name) => name.slice(0, -'_mic.wav'.length))
    .sort();

async function read(path) {
  const reader = await readAudio(path, { rate: RATE, channels: 1, quality: 10 });
  return reader.readAll();
}

/**
 * A recording in which only the far end talks, and after it a voice alone.
 * With `interrupted`, a voice as loud as the echo also talks through the second half.
 */
export async function recordedScene(folder, name, interrupted) {
  const pair = await Promise.all(
    ['lpb', 'mic'].map((end) => read(join(folder, `${name}_${end}.wav`))),
  );
  const length = Math.min(...pair.map((samples) => samples.length));
  const [end, frames] = [length / RATE, length + framesOf(3.5)];
  const [played, recorded] = pair.map((samples) =>
    mixInto(new Float32Array(frames), samples.subarray(0, length)),
  );
  const random = seeded(length);
  const speaker = ['announcer', 'reader', 'panel', 'player'][Math.floor(4 * random())];
  const level = Math.min(-22, Math.max(-40, decibels(powerOf(pair[1]))));
  const dry = new Float32Array(frames);
  if (interrupted) dry.set(speak(speaker, end / 2, level, random), length >> 1);
  dry.set(speak(speaker, 2.4, level, random), length + RATE);
  const voice = heardInRoom(dry, 0.3, random);
  mixInto(recorded.subarray(length), noiseOf('room', frames - length, -70, random));
  return {
    played: [played],
    recorded: [digitise(mixInto(recorded, voice))],
    voice,
    unwanted: interrupted ? {} : { whole: [0, end - 0.1], settled: [end / 2, end - 0.1] },
    wanted: { ...(interrupted && { doubleTalk: [end / 2, end] }), alone: [end + 1, end + 3.4] },
  };
}
