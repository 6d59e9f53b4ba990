// Resident memory over ten hours of audio, in files that repeat one minute.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Child } from '@pipewire-ts/testing';
import { folder, here, withDaemon } from './lab.js';
import { printHead, printRow } from './report.js';
import { ffmpeg, FORMATS, makeSound } from './sound-files.js';

const HOURS = 10;
const wav = await makeSound(60, '-ar 16000 -ac 1');

async function measure(label, args, env) {
  const child = new Child(process.execPath, [here('files-ours.js'), ...args], env);
  const { megabytes, seconds } = JSON.parse(await child.output());
  const figures = [megabytes[0], megabytes[HOURS / 2 - 1], megabytes[HOURS - 1]];
  printRow(label, (seconds / 3600).toFixed(1), ...figures.map((figure) => figure.toFixed(0)));
}

printHead('Job', 'Hours', 'MB in hour 1', 'MB in hour 5', 'MB in hour 10');
for (const [label, extension, options] of FORMATS) {
  const [minute, hours] = ['minute', 'hours'].map((name) => join(folder, `${name}.${extension}`));
  await ffmpeg('-i', wav, ...options, '-y', minute);
  // FLAC's frames are numbered, so they cannot be repeated as they are.
  const codec = label === 'FLAC' ? [] : ['-c', 'copy'];
  await ffmpeg('-stream_loop', String(60 * HOURS - 1), '-i', minute, ...codec, hours);
  await measure(`decode ${label}`, ['decode', hours]);
  if (label === 'WAV') {
    await withDaemon((daemon) => measure('play WAV', ['play', hours], daemon.env));
    for (const container of ['wav', 'flac', 'ogg', 'opus', 'mp3'])
      await measure(`encode to ${container}`, ['encode', hours, container]);
  }
  rmSync(hours);
}
