import { PipeWireError, recordFile } from '@pipewire-ts/files';
import type { RecordFileOptions } from '@pipewire-ts/files';
import { interruption } from '../interrupt.js';
import { withCore } from '../with-core.js';
import type { AudioFlags } from './flags.js';
import { containerFor, LOSSY_CODECS } from './record-container.js';
import { reportAboveStatus, StatusLine } from './status-line.js';
import { audioOptions, formatOf, reportStream } from './stream-options.js';

function recordOptions(path: string, flags: AudioFlags): RecordFileOptions {
  const namesCodec = LOSSY_CODECS.has(flags.format?.toLowerCase() ?? '');
  const format = formatOf(namesCodec ? { ...flags, format: undefined } : flags);
  return {
    ...audioOptions('pwts-record', path, flags, format),
    format: undefined,
    fileFormat: format.format,
    container: containerFor(path, flags),
    bitrate: flags.bitrate,
    // --channel-map is also the way to swap channels.
    keepChannelOrder: true,
    duration: flags.sampleCount && flags.sampleCount / format.rate,
    onWarning: ({ message }) => reportAboveStatus(message),
  };
}

/** The flags spell formats in lower case. */
function inFlagWords(error: unknown): never {
  if (error instanceof PipeWireError && /^\w+ holds /.test(error.message))
    error.message = error.message.replace(/ holds .*/, (formats) => formats.toLowerCase());
  throw error;
}

export async function record(path: string, flags: AudioFlags): Promise<void> {
  const options = recordOptions(path, flags);
  await withCore(flags, async (core) => {
    let status: StatusLine | undefined;
    const recorder = recordFile(core, path === '-' ? process.stdout : path, {
      ...options,
      onSamples: (samples) => status?.meter(samples),
    });
    interruption().addEventListener('abort', () => void recorder.stop().catch(() => {}));
    await recorder.ready.catch(inFlagWords);
    const { stream } = recorder;
    if (stream) {
      if (flags.verbose) reportStream(stream);
      status = new StatusLine(
        () => ({ elapsed: recorder.position, total: options.duration }),
        stream,
      );
    }
    await recorder.finally(() => status?.close());
  });
}
