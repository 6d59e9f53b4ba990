// The other end of a test: stock pw-record and pw-play, with sox to write and read their files.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Daemon } from './daemon.js';
import { waitFor } from './wait-for.js';

let files = 0;

export function scratchFile(daemon: Daemon, extension: string): string {
  return join(daemon.folder, `file-${++files}.${extension}`);
}

/** Writes a 48 kHz stereo WAV file; `output` are sox's options for another encoding. */
export async function writeWav(
  daemon: Daemon,
  samples: Int16Array,
  ...output: string[]
): Promise<string> {
  const [raw, wav] = [scratchFile(daemon, 's16'), scratchFile(daemon, 'wav')];
  writeFileSync(raw, samples);
  await daemon.run('sox', '-D', '-r', '48000', '-c', '2', raw, ...output, wav);
  return wav;
}

export async function readWav(daemon: Daemon, wav: string): Promise<Int16Array> {
  const raw = scratchFile(daemon, 's16');
  await daemon.run('sox', '-D', wav, raw);
  return new Int16Array(new Uint8Array(readFileSync(raw)).buffer);
}

/** Plays 48 kHz stereo, with silence around it as pw-play can lose a file's last cycle. */
export async function stockPlay(
  daemon: Daemon,
  samples: Int16Array,
  target = 'speakers',
): Promise<void> {
  const padded = new Int16Array(samples.length + 4 * 8192);
  padded.set(samples, 2 * 8192);
  await daemon.run('pw-play', '--target', target, await writeWav(daemon, padded));
}

export interface Recording {
  /** Stops, and gives the samples. */
  (): Promise<Int16Array>;
  /** Waits for a few more cycles. */
  goOn(): Promise<void>;
  /** The recorder's process id. */
  pid: number;
}

/** Records a sink's monitor, or a source. */
export async function stockRecord(
  daemon: Daemon,
  { target = 'speakers', monitor = true, channels = 2, rate = 48000 } = {},
): Promise<Recording> {
  const wav = scratchFile(daemon, 'wav');
  const name = `recorder-${files}`;
  const recorder = daemon.spawn(
    'pw-record',
    ...['--target', target, '-P', `{ stream.capture.sink = ${monitor} node.name = ${name} }`],
    ...['--rate', String(rate), '--format', 's16', '--channels', String(channels)],
    wav,
  );
  await daemon.waitForLinks(name, channels);
  const goOn = async (): Promise<void> => {
    const enough = statSync(wav).size + 8192 * channels * 2;
    await waitFor('the recording to go on', () => statSync(wav).size >= enough);
  };
  const stop = async (): Promise<Int16Array> => {
    // What is still on its way arrives within a few cycles.
    await goOn();
    await recorder.stop('SIGINT');
    return readWav(daemon, wav);
  };
  return Object.assign(stop, { goOn, pid: recorder.process.pid! });
}
