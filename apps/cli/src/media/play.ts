import { playFile, readAudio, type AudioReader, type PipeWireError } from '@pipewire-ts/files';
import { interruption } from '../interrupt.js';
import { withCore } from '../with-core.js';
import type { AudioFlags } from './flags.js';
import { isTerminal, reportAboveStatus, StatusLine } from './status-line.js';
import { audioOptions, formatOf, reportStream } from './stream-options.js';

/** That of pw-play. */
const DEFAULT_LATENCY = { seconds: 0.1 };
const [LEAD_SECONDS, MAX_SAMPLE_RATE_FOR_LEAD] = [4, 2 ** 19];

export async function play(path: string, flags: AudioFlags): Promise<void> {
  let damaged = false;
  const onWarning = ({ code, message }: PipeWireError): void => {
    reportAboveStatus(message);
    if (code === 'ERR_FILE_DAMAGED') damaged = true;
    if (code === 'ERR_FILE_CUT_SHORT') process.exitCode = 1;
  };
  const raw = flags.raw || flags.container === 'raw' ? formatOf(flags) : undefined;
  const source = path === '-' ? process.stdin : path;
  const audio = await readAudio(source, { raw, onWarning }).catch(adviseRaw);
  try {
    await playAudio(audio, path, flags, onWarning);
  } finally {
    await audio.close();
  }
  if (damaged && audio.duration === 0) throw new Error(`${audio.file.name} has nothing to play.`);
}

/** Only for bytes that look like no known format: any other file would play as noise. */
function adviseRaw(error: Error): never {
  if (!error.message.endsWith('is in no sound format that is known.')) throw error;
  throw new Error(`${error.message} For bare samples, add --raw.`, { cause: error });
}

/** `onSamples` turns the player's long lead off, but the meter keeps each level until it sounds. */
function leadWithMeter({
  seekable,
  duration = 0,
  rate,
  channels,
}: AudioReader): number | undefined {
  const fits = rate * channels <= MAX_SAMPLE_RATE_FOR_LEAD;
  return seekable && fits && duration > 2 * LEAD_SECONDS ? LEAD_SECONDS : undefined;
}

async function playAudio(
  audio: AudioReader,
  path: string,
  flags: AudioFlags,
  onWarning: (warning: PipeWireError) => void,
): Promise<void> {
  const { format, rate, channels, positions } = audio;
  const layout = { format, rate, channels, positions };
  const options = audioOptions('pwts-play', path, { latency: DEFAULT_LATENCY, ...flags }, layout);
  const end = (flags.sampleCount ?? Infinity) / rate;
  await withCore(flags, async (core) => {
    let status: StatusLine | undefined = undefined;
    const player = playFile(core, audio, {
      ...options,
      end,
      onWarning,
      ...(isTerminal() && {
        onSamples: (samples) => status?.meter(samples),
        bufferDuration: leadWithMeter(audio),
      }),
    });
    // The player's failure is reported below.
    interruption().addEventListener('abort', () => void player.stop().catch(() => {}));
    await player.ready;
    const { stream } = player;
    if (!stream) return;
    if (flags.verbose) reportStream({ ...audio.file, positions: stream.positions, id: stream.id });
    stream.on('underrun', () =>
      reportAboveStatus('The audio did not come in time, which left a gap.'),
    );
    status = new StatusLine(
      () => ({ elapsed: player.position, total: audio.duration && Math.min(audio.duration, end) }),
      stream,
    );
    await player.finally(() => status.close());
  });
}
