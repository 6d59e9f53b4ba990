const readers = new WeakMap();

/** The F32 samples that each capture records while `action` runs. */
export async function recordWhile(streams, action) {
  let over = false;
  const recordings = streams.map(async (stream) => {
    if (!readers.has(stream)) readers.set(stream, stream[Symbol.asyncIterator]());
    await stream.flush();
    const chunks = [];
    while (!over) chunks.push((await readers.get(stream).next()).value.samples);
    return Float32Array.from(chunks.flatMap((samples) => [...samples]));
  });
  await action().finally(() => (over = true));
  return Promise.all(recordings);
}
