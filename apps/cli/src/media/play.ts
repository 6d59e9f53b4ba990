import { openPlayback, type PlaybackStream } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { withCore } from '../with-core.js';
import { Input } from './files/input.js';
import { frameBytes, readPcm, type AudioSource, type PcmEncoding } from './files/pcm.js';
import { readAudio } from './files/read-audio.js';
import type { AudioFlags } from './flags.js';
import { withHeadStart } from './head-start.js';
import { reportAboveStatus, StatusLine } from './status-line.js';
import { audioOptions, formatOf, reportStream } from './stream-options.js';

/** That of pw-play. */
const DEFAULT_LATENCY = { seconds: 0.1 };
/** As much as a playback still holds when it takes more. */
const HEAD_START_SECONDS = 0.25;

export async function play(path: string, flags: AudioFlags): Promise<void> {
  const input = await Input.open(path);
  try {
    const raw = flags.raw || flags.container === 'raw';
    const source = raw ? readPcm(input, formatOf(flags)) : await readAudio(input);
    const options = audioOptions(
      'pwts-play',
      path,
      { latency: DEFAULT_LATENCY, ...flags },
      source.format,
    );
    await withCore(flags, async (core) => {
      const stream = await openPlayback(core, options);
      if (flags.verbose) reportStream(stream);
      const stop = interruption();
      // Either may come while we wait for a pipe.
      stream.once('error', (error) => input.close(error));
      stop.addEventListener('abort', () => {
        input.close();
        void stream.close();
      });
      await feed(stream, input, source, flags.sampleCount).catch((error) => {
        if (!stop.aborted) throw error;
      });
    });
  } finally {
    input.close();
  }
}

async function feed(
  stream: PlaybackStream<PcmEncoding>,
  input: Input,
  source: AudioSource,
  limit = Infinity,
): Promise<void> {
  const frame = frameBytes(source.format);
  const start = input.position;
  let [written, length] = [0, source.frames];
  const status = new StatusLine(
    () => ({
      elapsed: stream.getTime().currentTime,
      total: length && Math.min(length, limit) / stream.rate,
    }),
    source.format,
  );
  stream.on('underrun', () =>
    reportAboveStatus('The audio did not come in time, which left a gap.'),
  );
  try {
    try {
      for await (const block of withHeadStart(
        source.blocks,
        HEAD_START_SECONDS * stream.rate * frame,
      )) {
        const samples = block.subarray(0, (limit - written) * frame);
        if (samples.length === 0) continue;
        written += samples.length / frame;
        // The rest of the file is taken to be as dense as what was read.
        if (!source.frames && input.size)
          length = (written * (input.size - start)) / (input.position - start);
        status.meter(samples);
        await stream.write(samples);
        if (written === limit) break;
      }
    } finally {
      await stream.drain();
    }
  } finally {
    status.close();
  }
}
