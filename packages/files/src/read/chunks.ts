// WAV and AIFF are read by our own code. The libraries for them want the whole file in memory, or
// lack RF64, channel masks or headers without a length.
import type { Input } from '../io/input.js';

const MAX_CHUNKS = 1000;

/**
 * Walks a WAV or AIFF file up to the samples in the chunk named `last`, and gives that chunk's size
 * and the first bytes of each chunk before it.
 */
export async function readChunks(
  input: Input,
  last: string,
  order: 'LE' | 'BE',
): Promise<{ chunks: Map<string, Buffer>; size: number }> {
  const chunks = new Map<string, Buffer>();
  for (let count = 0; count < MAX_CHUNKS; count++) {
    const header = await input.read(8);
    if (header.length < 8) throw input.error(`ends before its ${last} chunk`);
    const [name, size] = [header.toString('latin1', 0, 4), header[`readUInt32${order}`](4)];
    if (name === last) return { chunks, size };
    const start = await input.need(Math.min(size, 64), `its ${name.trim()} chunk`);
    chunks.set(name, Buffer.from(start));
    await input.skip(size - start.length);
    // Some writers forget the zero that follows a chunk of odd size.
    if (size & 1 && !/^[A-Za-z]/.test(await input.peekText(1))) await input.skip(1);
  }
  throw input.error(`has no ${last} chunk among its first ${MAX_CHUNKS}`);
}
