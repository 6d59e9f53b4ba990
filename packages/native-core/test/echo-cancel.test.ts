import { describe, expect, it } from 'vitest';
import { createFilter, createFilterNetwork, type EchoCancelSettings } from '../src/index.js';
import { instructionSets } from '../src/dsp.js';

const RATE = 16000;

function noise(frames: number, seed: number, level = 0.2) {
  return new Float32Array(frames).map(() => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return level * (seed / 2 ** 31 - 1);
  });
}

/** Muffled noise in bursts, which no filter takes for steady noise. */
function talk(seconds: number, seed: number, rate = RATE) {
  let [first, second] = [0, 0];
  const share = Math.min(0.6, 8000 / rate);
  return noise(seconds * rate, seed, 0.4).map((sample, i) => {
    first += share * (sample - first);
    second += share * (first - second);
    return second * Math.max(0, Math.sin(((15 + seed) * i) / rate) + 0.5);
  });
}

/** The direct sound and two reflections, in faint noise. */
function echoOf(played: Float32Array, delay: number, rate = RATE) {
  const at = (i: number, later: number) => played[i - Math.round((delay + later) * rate)] ?? 0;
  return noise(played.length, 99, 3e-4).map(
    (hiss, i) => hiss + 0.5 * at(i, 0) - 0.2 * at(i, 0.007) + 0.05 * at(i, 0.06),
  );
}

const sum = (a: Float32Array, b: Float32Array) => a.map((sample, i) => sample + b[i]);
const levelOf = (samples: Float32Array) =>
  10 * Math.log10(samples.reduce((total, sample) => total + sample ** 2, 0) / samples.length);
const lastSecond = (samples: Float32Array, rate = RATE) => samples.subarray(-rate);

type Settings = EchoCancelSettings & { rate?: number; kernels?: number };

async function cancel(
  heard: Float32Array[],
  played: Float32Array[],
  { rate = RATE, ...settings }: Settings = {},
  quantum = 256,
) {
  const channels = { microphones: heard.length, references: played.length };
  const filter = await createFilter('echoCancel', { rate, ...channels, ...settings });
  const inputs = [...heard, ...played];
  const network = createFilterNetwork({
    rate,
    inputs: inputs.length,
    steps: [{ filter, sources: inputs.map((_, port) => port) }],
    outputs: heard.map((_, i) => ({ filter, port: inputs.length + i })),
  });
  const outputs = network.run(inputs, heard[0].length, quantum);
  const [delay, drift, reduction] = ['Delay', 'Drift', 'Reduction'].map((wanted) =>
    network.getControl({ filter, port: filter.ports.findIndex(({ name }) => name === wanted) }),
  );
  network.close();
  return { outputs, output: outputs[0], latency: filter.latency, delay, drift, reduction };
}

const PLAIN = { highPass: false, noiseSuppression: false };

/** The voice of the last second above all else in the output. Silence would score 0. */
function clarityOf(voice: Float32Array, output: Float32Array, latency: number, rate = RATE) {
  const wanted = lastSecond(voice.subarray(0, -latency), rate);
  return levelOf(wanted) - levelOf(lastSecond(output, rate).map((x, i) => x - wanted[i]));
}

/** The far end talks for `seconds`, and the near end joins in for the last one. */
function call(seconds: number, delay: number, rate = RATE) {
  const played = talk(seconds, 1, rate);
  const voice = talk(seconds, 8, rate).fill(0, 0, -rate);
  return { played, voice, heard: sum(echoOf(played, delay, rate), voice) };
}

describe('the filter echoCancel', () => {
  it.each([
    [{ rate: 4000 }, /rate must be from 8000 to 96000/],
    [{ rate: 192000 }, /rate must be from 8000 to 96000/],
    [{ microphones: 0 }, /microphones must be from 1 to 8/],
    [{ microphones: 1.5 }, /microphones must be a whole number/],
    [{ references: 9 }, /references must be from 1 to 8/],
    [{ references: NaN }, /references must be from 1 to 8/],
  ])('refuses %o', async (settings, message) => {
    await expect(createFilter('echoCancel', { rate: RATE, ...settings })).rejects.toThrow(message);
  });

  it.each([
    ...[8000, 11025, 22050, 32000, 44100, 96000].map((rate) => ({ rate })),
    ...instructionSets().map((_, kernels) => ({ rate: 48000, kernels })),
  ])('removes the echo and keeps the voice with %o', async (settings) => {
    const { rate } = settings;
    const { played, heard, voice } = call(4, 0.12, rate);
    const { output, latency, delay } = await cancel([heard], [played], { ...PLAIN, ...settings });
    const alone = (samples: Float32Array) => levelOf(samples.subarray(0, 3 * rate));
    expect(alone(heard) - alone(output)).toBeGreaterThan(40);
    expect(clarityOf(voice, output, latency, rate)).toBeGreaterThan(15);
    expect(delay).toBeCloseTo(0.12, 3);
    expect(latency / rate).toBeLessThan(0.015);
  });

  it.each([0, 0.5])('finds a delay of %f s', async (seconds) => {
    const { played, heard, voice } = call(4, seconds);
    const { output, latency, delay } = await cancel([heard], [played], PLAIN);
    expect(delay).toBeCloseTo(seconds, 3);
    expect(clarityOf(voice, output, latency)).toBeGreaterThan(15);
  });

  it.each([0.02, 0.205, 0.45])('follows a jump from 0.2 to %f s', async (seconds) => {
    const { played, heard, voice } = call(7, seconds);
    heard.set(echoOf(played, 0.2).subarray(0, 3 * RATE));
    const { output, latency, delay } = await cancel([heard], [played], PLAIN);
    expect(delay).toBeCloseTo(seconds, 3);
    expect(clarityOf(voice, output, latency)).toBeGreaterThan(15);
  });

  it.each([100, -100])('follows a drift of %i ppm', async (ppm) => {
    const { played, voice } = call(10, 0);
    const drifted = played.map((_, i) => {
      const place = i * (1 - ppm / 1e6);
      let sample = 0;
      for (let at = Math.round(place) - 15; at <= place + 15; at++) {
        const angle = Math.PI * (at - place) || 1e-9;
        sample += ((played[at] ?? 0) * Math.sin(angle) * Math.cos(angle / 32) ** 2) / angle;
      }
      return sample;
    });
    const heard = sum(echoOf(drifted, 0.002), voice);
    const { output, latency, drift } = await cancel([heard], [played], PLAIN);
    expect(Math.abs(drift - ppm)).toBeLessThan(5);
    expect(clarityOf(voice, output, latency)).toBeGreaterThan(15);
  });

  it('gives each microphone its own path from each speaker', async () => {
    const { played, voice } = call(6, 0);
    const speakers = [played, talk(6, 3), talk(6, 5)];
    const heard = [0.03, 0.032].map((delay) =>
      speakers.map((speaker, i) => echoOf(speaker, delay + i * delay * 0.03)).reduce(sum, voice),
    );
    const { outputs, latency } = await cancel(heard, speakers, PLAIN);
    for (const output of outputs) expect(clarityOf(voice, output, latency)).toBeGreaterThan(15);
  });

  it('gives the same samples however the input is split', async () => {
    const { played, heard } = call(2, 0.05);
    const { output } = await cancel([heard], [played]);
    for (const quantum of [1, 77, 8192])
      expect((await cancel([heard], [played], {}, quantum)).output).toEqual(output);
  });

  it('only delays the microphone while nothing is played', async () => {
    const voice = talk(2, 8);
    const { output, latency } = await cancel([voice], [new Float32Array(voice.length)], PLAIN);
    expect(clarityOf(voice, output, latency)).toBeGreaterThan(35);
  });

  it('remembers the path while the microphone is muted', async () => {
    const { played, heard, voice } = call(7, 0.05);
    const { output, latency } = await cancel([heard.fill(0, 3 * RATE, 6 * RATE)], [played], PLAIN);
    expect(levelOf(output.subarray(3.1 * RATE, 6 * RATE))).toBe(-Infinity);
    expect(clarityOf(voice, output, latency)).toBeGreaterThan(15);
  });

  it('removes an echo that comes back after the speakers were muted', async () => {
    const played = talk(13, 1).map((x, i) => (i >= 3 * RATE && i < 9 * RATE ? 4 * x : x));
    const heard = echoOf(played.slice().fill(0, 3 * RATE, 9 * RATE), 0.1);
    const { output } = await cancel([heard], [played], PLAIN);
    const afterOneSecond = (samples: Float32Array) => levelOf(samples.subarray(10 * RATE));
    expect(afterOneSecond(heard) - afterOneSecond(output)).toBeGreaterThan(40);
  });

  it.each([NaN, Infinity, 1e30, 1e5])('recovers from samples of %f', async (bad) => {
    for (const side of ['heard', 'played'] as const) {
      const scene = call(9, 0.05);
      for (let i = 0; i < 800; i++) scene[side][2 * RATE + i] = i % 7 < 3 ? bad : -bad;
      const { output, latency } = await cancel([scene.heard], [scene.played], PLAIN);
      expect(output.every(Number.isFinite)).toBe(true);
      expect(clarityOf(scene.voice, output, latency), side).toBeGreaterThan(15);
    }
  });

  describe('with nothing played', () => {
    const gainOf = async (heard: Float32Array, settings: Settings) => {
      const silence = new Float32Array(heard.length);
      const { output } = await cancel([heard], [silence], { ...PLAIN, ...settings });
      return levelOf(lastSecond(output)) - levelOf(lastSecond(heard));
    };

    it('removes rumble', async () => {
      const rumble = new Float32Array(2 * RATE).map((_, i) => 0.1 + 0.1 * Math.sin(i / 100));
      expect(await gainOf(rumble, { highPass: true })).toBeLessThan(-20);
    });

    it('lowers steady noise, also one that starts late, and keeps a voice', async () => {
      const fan = noise(7 * RATE, 2, 0.01).map((x, i) => (i < RATE ? x / 30 : x));
      expect(await gainOf(fan, { noiseSuppression: true })).toBeLessThan(-18);
      expect(await gainOf(sum(fan, talk(7, 8)), { noiseSuppression: true })).toBeGreaterThan(-1);
    });

    it('brings a quiet voice to -20 dB, and leaves noise as it is', async () => {
      const hiss = noise(6 * RATE, 2, 0.001);
      const quiet = talk(6, 8).map((x, i) => x / 10 + hiss[i]);
      const level = levelOf(lastSecond(quiet)) + (await gainOf(quiet, { gainControl: true }));
      expect(Math.abs(level + 20)).toBeLessThan(3);
      expect(await gainOf(hiss, { gainControl: true })).toBeCloseTo(0, 0);
    });
  });
});
