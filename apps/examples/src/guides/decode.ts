// Decodes any sound file to what speech recognisers take, with no daemon: decode FILE > speech.raw
import { once } from 'node:events';
import { readAudio } from '@pipewire-ts/files';

const speech = await readAudio(process.argv[2], { format: 'S16', rate: 16000, channels: 1 });
for await (const { samples } of speech)
  if (!process.stdout.write(Buffer.from(samples.buffer))) await once(process.stdout, 'drain');
