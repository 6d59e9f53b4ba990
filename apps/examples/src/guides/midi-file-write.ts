import { readMidi, writeMidi } from '@pipewire-ts/files';

await writeMidi('song.mid', [
  { time: 0, data: [0x90, 60, 100] },
  { time: 0.5, data: [0x80, 60, 0] },
]);

const song = await readMidi('song.mid');
const events = [...song.events].map((event) => ({ ...event, time: 2 * event.time }));
await writeMidi('slow.mid', { ...song, events });
