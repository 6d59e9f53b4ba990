import { openCapture, type CaptureStream, type StreamPeer } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { withCore } from '../with-core.js';
import { frameBytes, type PcmEncoding } from './files/pcm.js';
import { Recording } from './files/recording.js';
import { containerFor, encoderFor, type Encoder } from './files/write-audio.js';
import type { AudioFlags } from './flags.js';
import { reportAboveStatus, StatusLine } from './status-line.js';
import { audioOptions, formatOf, reportStream } from './stream-options.js';

/** The disk may stall for this long, or for this much audio. */
const [BUFFER_SECONDS, BUFFER_BYTES] = [5, 1 << 28];

export async function record(path: string, flags: AudioFlags): Promise<void> {
  const container = flags.raw ? 'raw' : (flags.container?.toLowerCase() ?? containerFor(path));
  const options = audioOptions('pwts-record', path, flags, formatOf(flags));
  const bufferDuration = Math.min(
    BUFFER_SECONDS,
    BUFFER_BYTES / options.rate / frameBytes(options),
  );
  await withCore(flags, async (core) => {
    const stream = await openCapture(core, { ...options, bufferDuration });
    interruption().addEventListener('abort', () => void stream.close());
    stream.on('targetChange', (node) => reportAboveStatus(describeSource(node)));
    if (flags.verbose) reportStream(stream);
    const encoder = await encoderFor(container, stream);
    // Only now, so that a failed start leaves an existing file alone.
    const file = await Recording.create(path, encoder);
    try {
      await save(stream, encoder, file, flags.sampleCount);
    } finally {
      await file.close();
    }
  });
}

function describeSource(node: StreamPeer | undefined): string {
  if (!node) return 'The source has gone. Recording goes on when there is one.';
  const monitor = node.mediaClass === 'Audio/Sink' ? 'the monitor of ' : '';
  return `Now recording ${monitor}${node.description}.`;
}

async function save(
  stream: CaptureStream<PcmEncoding>,
  encoder: Encoder,
  file: Recording,
  limit = Infinity,
): Promise<void> {
  let saved = 0;
  const total = limit === Infinity ? undefined : limit / stream.rate;
  const status = new StatusLine(() => ({ elapsed: saved / stream.rate, total }), stream);
  let writing = false;
  try {
    for await (const { samples, frames, lostFrames } of stream) {
      if (lostFrames > 0)
        reportAboveStatus(`The file was not written in time: ${lostFrames} frames are lost.`);
      const wanted = Math.min(frames, limit - saved);
      const bytes = new Uint8Array(samples.buffer, samples.byteOffset, wanted * frameBytes(stream));
      status.meter(bytes);
      writing = true;
      for (const packet of encoder.encode(bytes)) await file.write(packet);
      writing = false;
      if ((saved += wanted) === limit) break;
    }
  } finally {
    status.close();
    // After a failed write, a shorter packet might fit and would follow a gap.
    if (!writing) for (const packet of encoder.finish()) await file.write(packet);
  }
}
