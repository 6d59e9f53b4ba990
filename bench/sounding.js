// A side that has fallen silent costs little and misses nothing, so benchmarks listen to it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { waitFor } from '@pipewire-ts/testing';
import { folder } from './lab.js';

const FRAMES = 9600;

/** Throws unless these bytes are the end of a recording of noise. */
export function checkNoise(what, bytes) {
  const last = bytes.subarray(-2 * FRAMES);
  if (last.filter(Boolean).length < FRAMES) throw new Error(`${what} is silent.`);
}

/** Throws unless the named node puts out noise now. */
export async function checkSounding(daemon, node) {
  const file = join(folder, 'heard.wav');
  const flags = ['--target=0', '--channels=1', '-n', String(FRAMES), '-P', 'node.name=ear'];
  const ear = daemon.spawn('pw-record', ...flags, file);
  const portOf = (name, side) =>
    waitFor(`a port on ${name}`, async () =>
      (await daemon.run('pw-link', side)).split('\n').find((port) => port.startsWith(`${name}:`)),
    );
  await daemon.run('pw-link', await portOf(node, '-o'), await portOf('ear', '-i'));
  await ear.done;
  checkNoise(node, readFileSync(file));
}
