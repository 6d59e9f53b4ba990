import { readAudio, writeAudio } from '@pipewire-ts/files';

const [original, smaller] = process.argv.slice(2);

const tone = Float32Array.from({ length: 48000 }, (_, i) => Math.sin(i / 10) / 2);
await writeAudio(original, tone, { rate: 48000, channels: 1, fileFormat: 'S16' });

// A reader tells its own format, and gives the samples in chunks.
await writeAudio(smaller, await readAudio(original), { bitrate: 32_000 });
