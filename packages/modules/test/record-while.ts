import { powerOf } from '@pipewire-ts/testing/echo';

/** The buffer is so long that a busy reader loses nothing. */
export const LOSSLESS = { format: 'F32', bufferDuration: 30 };

/** The seconds that a sound may still be on its way to a capture. */
const TAIL = 0.25;

const readers = new WeakMap();

/** The samples that each capture records while `action` runs, and a little longer. */
export async function recordWhile(streams, action) {
  await Promise.all(streams.map((stream) => stream.flush()));
  await action();
  const recordings = streams.map(async (stream) => {
    if (!readers.has(stream)) readers.set(stream, stream[Symbol.asyncIterator]());
    const samples = [];
    for (let left = stream.getTime().queued + TAIL * stream.rate; left > 0;) {
      const { value } = await readers.get(stream).next();
      for (const sample of value.samples) samples.push(sample);
      left -= value.frames;
    }
    return Float32Array.from(samples, (sample) => sample / (stream.format === 'S16' ? 32768 : 1));
  });
  return Promise.all(recordings);
}

/** Each capture's energy in full-scale seconds. Unlike a power, it ignores the silence around a sound. */
export async function energiesWhile(streams, action) {
  const recordings = await recordWhile(streams, action);
  return recordings.map(
    (samples, i) => (powerOf(samples) * samples.length) / streams[i].rate / streams[i].channels,
  );
}
