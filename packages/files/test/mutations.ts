import { expect } from 'vitest';
import { PipeWireError } from '../dist/index.js';
import { decode, streamOf } from './tools.js';

/** Spoils and cuts a file at seeded places. Each reading must end with samples or one of our errors. */
export async function expectToSurviveMutations(bytes, rounds = 30, repair = (file) => file) {
  let seed = bytes.length;
  const below = (limit) => Math.floor(((seed = (seed * 48_271) % 0x7fff_ffff) / 2 ** 31) * limit);
  for (let round = 0; round < rounds; round++) {
    const file = Buffer.from(bytes.subarray(0, round % 5 ? undefined : below(bytes.length)));
    // Headers and tables are near the ends.
    const edge = below(Math.min(900, file.length));
    for (const at of [edge, file.length - 1 - edge, below(file.length)]) file[at] = below(256);
    await decode(round % 2 ? repair(file) : streamOf(repair(file))).then(
      ({ samples }) => expect(samples.some(Number.isNaN), `round ${round}`).toBe(false),
      (error) => expect(error, `round ${round}`).toBeInstanceOf(PipeWireError),
    );
  }
}
