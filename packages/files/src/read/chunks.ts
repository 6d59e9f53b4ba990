// WAV, W64, AIFF and CAF are read by our own code. The libraries for them want the whole file in
// memory, or lack RF64, channel layouts or headers without a length.
import type { Input } from '../io/input.js';

/** How a container lays out its chunks. */
export interface ChunkSyntax {
  headerBytes: number;
  /** The `size` is without the header. */
  parseHeader(header: Buffer): { name: string; size: number };
  /** Chunks are padded to a multiple of this many bytes. */
  alignment: number;
  /** The name of the chunk with the samples. */
  audio: string;
  /** The other chunks that matter, and how many bytes to keep of each. */
  wanted: ReadonlyMap<string, number>;
  /** Whether these chunks suffice to decode. Otherwise a stream is read out of order. */
  suffice(chunks: Chunks): boolean;
}

export type Chunks = ReadonlyMap<string, Buffer>;

const MAX_CHUNKS = 10_000;
/** How far to look for a known name after a chunk whose size is a little wrong. */
const SEARCH_BYTES = 32;

/** The headers of WAV and AIFF: a name, and a size of 32 bits. */
export const iffHeaders = (
  order: 'LE' | 'BE',
): Pick<ChunkSyntax, 'headerBytes' | 'parseHeader' | 'alignment'> => ({
  headerBytes: 8,
  alignment: 2,
  parseHeader: (header) => ({
    name: header.toString('latin1', 0, 4),
    size: header[`readUInt32${order}`](4),
  }),
});

/**
 * Collects the wanted chunks, and leaves the input at the start of the audio chunk's content. `size`
 * is what that chunk's header states, and is undefined if the file has no such chunk.
 */
export async function readChunks(
  input: Input,
  syntax: ChunkSyntax,
): Promise<{ chunks: Chunks; size?: number }> {
  const chunks = new Map<string, Buffer>();
  const size = await walk(input, syntax, chunks);
  if (size === undefined) return { chunks };
  if (!syntax.suffice(chunks)) await input.makeSeekable();
  if (input.seekable && size >= 0) {
    const start = input.position;
    await input.skip(size);
    await skipPadding(input, syntax, size);
    await walk(input, syntax, chunks, true);
    input.seek(start);
  }
  return { chunks, size };
}

/** Goes on to the audio chunk, and gives its size. What comes `afterAudio` need not be chunks. */
async function walk(
  input: Input,
  syntax: ChunkSyntax,
  chunks: Map<string, Buffer>,
  afterAudio = false,
): Promise<number | undefined> {
  for (let count = 0; count < MAX_CHUNKS; count++) {
    const header = await input.peek(syntax.headerBytes);
    if (header.length < syntax.headerBytes) return undefined;
    const { name, size } = syntax.parseHeader(header);
    if (/[^ -~]/.test(name)) {
      if (afterAudio) return undefined;
      if (await findKnownName(input, syntax)) continue;
    }
    await input.skip(header.length);
    if (name === syntax.audio) return size;
    const kept = chunks.has(name) ? 0 : Math.min(size, syntax.wanted.get(name) ?? 0);
    if (kept > 0) {
      const content = afterAudio ? input.read(kept) : input.need(kept, `its ${name.trim()} chunk`);
      chunks.set(name, Buffer.from(await content));
    }
    await input.skip(size - kept);
    await skipPadding(input, syntax, size);
  }
  if (afterAudio) return undefined;
  throw input.error(`has no ${syntax.audio} chunk among its first ${MAX_CHUNKS}`);
}

const knownNames = ({ audio, wanted }: ChunkSyntax): string[] => [audio, ...wanted.keys()];

async function findKnownName(input: Input, syntax: ChunkSyntax): Promise<boolean> {
  const ahead = await input.peekText(SEARCH_BYTES);
  const places = knownNames(syntax).map((name) => ahead.indexOf(name));
  const nearest = Math.min(...places.filter((place) => place > 0));
  if (nearest < Infinity) await input.skip(nearest);
  return nearest < Infinity;
}

/** Some writers forget the padding, and others leave a letter in it. */
async function skipPadding(input: Input, syntax: ChunkSyntax, size: number): Promise<void> {
  const padding = -size & (syntax.alignment - 1);
  if (padding === 0) return;
  const ahead = await input.peekText(padding + 4);
  if (knownNames(syntax).includes(ahead.slice(padding)) || !/^[A-Za-z][ -~]{3}/.test(ahead))
    await input.skip(padding);
}
