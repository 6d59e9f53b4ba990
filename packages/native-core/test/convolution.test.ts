import { noise as integerNoise } from '@pipewire-ts/testing';
import { describe, expect, it } from 'vitest';
import { instructionSets } from '../src/dsp.js';
import { createFilter, createFilterNetwork } from '../src/index.js';

const rate = 48000;
const noise = (frames, seed) => Float32Array.from(integerNoise(frames, seed), (x) => x / 32768);

async function networkOf(kind, settings, values = []) {
  const filter = await createFilter(kind, { rate, ...settings });
  const sources = filter.ports.map(({ name }) => (name === 'In' ? 0 : undefined));
  const outputs = (kind === 'convolver' ? [0] : [0, 1]).map((port) => ({ filter, port }));
  const steps = [{ filter, sources, values }];
  return { filter, network: createFilterNetwork({ rate, inputs: 1, steps, outputs }) };
}

/** Compares with the definition of convolution at about 100 frames, and gives the error in dB. */
function errorDb(output, input, response, first = 0) {
  let [error, signal] = [0, 0];
  for (let n = first; n < output.length; n += 2 * Math.floor(output.length / 200) + 1) {
    let sum = 0;
    for (let k = 0; k < response.length && k <= n; k++) sum += response[k] * input[n - k];
    error += (output[n] - sum) ** 2;
    signal += sum ** 2;
  }
  return 10 * Math.log10(error / signal);
}

describe.each(instructionSets().map((name, kernels) => ({ name, kernels })))(
  'the $name kernels',
  ({ kernels }) => {
    // The lengths lie on both sides of each change of method.
    it.each([
      { taps: 1, zeros: 0, quanta: [256] },
      { taps: 8, zeros: 250, quanta: [1, 100, 8192] },
      { taps: 9, zeros: 0, quanta: [1, 256] },
      { taps: 257, zeros: 5000, quanta: [7, 1024] },
      { taps: 769, zeros: 0, quanta: [1, 256] },
      { taps: 14336, zeros: 0, quanta: [441] },
      { taps: 14337, zeros: 1, quanta: [1, 64, 8192] },
      { taps: 96000, zeros: 777, quanta: [256, 1000] },
      { taps: 240000, zeros: 0, quanta: [8191] },
    ])('convolve with $taps taps after $zeros zeros', async ({ taps, zeros, quanta }) => {
      const response = new Float32Array(zeros + taps);
      response.set(noise(taps, 1), zeros);
      const input = noise(Math.ceil(1.5 * response.length) + 3000, 2);
      for (const quantum of quanta) {
        const { network } = await networkOf('convolver', { response, kernels });
        const [output] = network.run([input], input.length, quantum);
        network.close();
        expect(errorDb(output, input, response)).toBeLessThan(-120);
      }
    });

    it('resample a response, and keep its gain', async () => {
      const bump = (time) => Math.exp(-(((time - 0.005) * 2000) ** 2));
      const response = Float32Array.from({ length: 441 }, (_, n) => bump(n / 44100));
      const { network } = await networkOf('convolver', { response, responseRate: 44100, kernels });
      const input = noise(2000, 3);
      // As in stock, resampling delays by one frame of the response.
      const expected = Array.from(
        { length: 480 },
        (_, n) => (bump(n / rate - 1 / 44100) * 441) / 480,
      );
      expect(errorDb(network.run([input], 2000)[0], input, expected)).toBeLessThan(-110);
    });

    it('fade between the responses of two places, each with its whole tail', async () => {
      const taps = 600;
      const responses = noise(4 * taps, 4);
      const level = Math.sqrt(2) / Math.hypot(...responses.subarray(0, 2 * taps));
      const positions = Float32Array.of(1, 0, 0, 0, 1, 0);
      const make = async (azimuth) =>
        networkOf('spatializer', { positions, responses, kernels }, [0, 0, 0, azimuth]);
      const input = noise(4000, 5);
      const [front, left] = [await make(0), await make(90)].map(({ network }, place) => {
        const ears = network.run([input], input.length, 100);
        ears.forEach((output, ear) => {
          const response = responses.subarray((2 * place + ear) * taps).subarray(0, taps);
          expect(
            errorDb(
              output,
              input,
              response.map((tap) => tap * level),
            ),
          ).toBeLessThan(-120);
        });
        return ears;
      });

      const { network, filter } = await make(0);
      network.run([input], 1000, 100);
      network.setControl({ filter, port: 3 }, 90);
      network.run([input.subarray(1000)], 3000, 333).forEach((output, ear) => {
        const errors = output.map((sample, n) => {
          const share = Math.min(n / 960, 1);
          return Math.abs(
            sample - front[ear][1000 + n] * (1 - share) - left[ear][1000 + n] * share,
          );
        });
        expect(Math.max(...errors)).toBeLessThan(1e-5);
      });
    });
  },
);

it('gives silence for a silent response', async () => {
  const { network } = await networkOf('convolver', { response: new Float32Array(100) });
  expect(network.run([noise(600, 6)], 600)[0].some(Boolean)).toBe(false);
});

const [one, pair, point] = [[1], [1, 1], [1, 0, 0]].map((values) => Float32Array.from(values));
const line = Float32Array.from({ length: 6 }, (_, i) => i * 1e6);

it.each([
  ['convolver', {}, 'response must be a Float32Array'],
  ['convolver', { response: new Float32Array(0) }, 'response is empty'],
  ['convolver', { response: Float32Array.of(1, NaN) }, 'NaN or beyond 1e12, at index 1'],
  ['convolver', { response: one, responseRate: 0 }, 'responseRate'],
  ['convolver', { response: one, quality: 15 }, 'quality'],
  ['convolver', { response: new Float32Array(200000), responseRate: 1000 }, 'has 9600000'],
  ['spatializer', { positions: pair, responses: pair }, 'three numbers each'],
  ['spatializer', { positions: point, responses: one }, 'two responses for each position'],
  ['spatializer', { positions: point, responses: new Float32Array(2) }, 'is silent'],
  ['spatializer', { positions: point, responses: new Float32Array(80000) }, 'have 40000'],
  ['spatializer', { positions: line, responses: line.subarray(2) }, 'too long to search'],
])('refuses wrong settings of a %s (%#)', async (kind, settings, message) => {
  await expect(createFilter(kind, { rate, ...settings })).rejects.toThrow(message);
});
