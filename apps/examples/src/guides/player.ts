// Plays a file, and takes "pause", "resume" or a number of seconds on each line: player FILE
import { createInterface } from 'node:readline';
import { connect } from '@pipewire-ts/client';
import { playFile } from '@pipewire-ts/files';

const core = await connect();
const player = playFile(core, process.argv[2]);
await player.ready;
console.log(`${player.file?.codec}, ${player.duration} s`);

async function obey(line: string): Promise<void> {
  if (line === 'pause') await player.pause();
  else if (line === 'resume') await player.resume();
  else await player.seek(Number(line));
  console.log(`At ${player.position.toFixed(1)} s`);
}
const lines = createInterface(process.stdin);
lines.on('line', (line) => void obey(line).catch(console.error));

await player;
lines.close();
await core.close();
