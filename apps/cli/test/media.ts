import { readFileSync, writeFileSync } from 'node:fs';
import {
  Child,
  ffmpegRoot,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';

export const PWTS = `${import.meta.dirname}/../bin/pwts.js`;

const words = (text) => text.match(/\S+/g) ?? [];

/** Converts with ffmpeg. */
export async function ffmpeg(daemon, input, extension, options = '', inputOptions = '') {
  const output = scratchFile(daemon, extension);
  const args = [...words(`-v error -xerror ${inputOptions} -i`), input, ...words(options), output];
  await new Child(...ffmpegRoot.command('ffmpeg', args)).output();
  return output;
}

export function fileOf(daemon, bytes, extension = 'bin') {
  const file = scratchFile(daemon, extension);
  writeFileSync(file, bytes);
  return file;
}

export const samplesIn = (file, Type = Int16Array) =>
  new Type(new Uint8Array(readFileSync(file)).buffer);

export const decoded = async (daemon, file, inputOptions) =>
  samplesIn(await ffmpeg(daemon, file, 's16', '-f s16le', inputOptions));

/** Runs a line of bash, in which `pwts` is a command and the arguments are `$1` and so on. */
export function shell(daemon, line, ...args) {
  const pwts = `pwts() { setpriv --pdeathsig KILL '${process.execPath}' '${PWTS}' "$@"; }`;
  return new Child(
    'bash',
    ['-o', 'pipefail', '-c', `${pwts}; ${line}`, 'bash', ...args],
    daemon.env,
  );
}

/** What pw-record hears while a process runs. */
export async function heardFrom(daemon, start) {
  const stop = await stockRecord(daemon);
  const outcome = await start().done;
  return { ...outcome, heard: trimSilence(await stop(), 2) };
}

export const played = (daemon, ...args) =>
  heardFrom(daemon, () => daemon.spawnNode(PWTS, 'play', ...args));

/** Records what pw-play plays until `end` ends that, and reads the file with ffmpeg. */
export async function recorded(daemon, samples, end, extension = 'wav', ...flags) {
  const file = scratchFile(daemon, extension);
  const recorder = daemon.spawnNode(PWTS, 'record', '--target', 'speakers', ...flags, file);
  await daemon.waitForLinks('pwts-record', 2);
  await stockPlay(daemon, samples);
  await end(recorder, file);
  return { ...(await recorder.done), file, heard: trimSilence(await decoded(daemon, file), 2) };
}

export const interrupt = (child) => child.stop('SIGINT');
