// Decoding against ffmpeg, and how long that holds the caller's thread.
import { join } from 'node:path';
import { Child } from '@pipewire-ts/testing';
import { folder, here, pinToOneCore } from './lab.js';
import { inTurns, median, printHead, printRow, summary } from './report.js';
import { ffmpeg, FORMATS, makeSound } from './sound-files.js';

pinToOneCore();
const wav = await makeSound(300, '-ar 48000 -ac 2');

async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { ...result, milliseconds: performance.now() - start };
}

printHead('ms to decode 5 minutes', 'pipewire-ts', 'ffmpeg', 'Ratio', 'Longest stall in ms');
for (const [label, extension, options] of FORMATS) {
  const file = join(folder, `${label}.${extension}`);
  await ffmpeg('-i', wav, ...options, file);
  const [our, their] = await inTurns(
    5,
    () =>
      timed(async () =>
        JSON.parse(
          await new Child(process.execPath, [here('files-ours.js'), 'decode', file]).output(),
        ),
      ),
    () => timed(() => ffmpeg('-i', file, '-f', 'f32le', '-y', '/dev/null')),
  );
  const [a, b] = [our, their].map((rounds) => rounds.map(({ milliseconds }) => milliseconds));
  const stalls = our.map(({ stall }) => stall);
  printRow(label, summary(a), summary(b), (median(a) / median(b)).toFixed(2), summary(stalls));
}
