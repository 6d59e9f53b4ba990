// node-web-audio-api as a peer. It reaches PipeWire through PipeWire's JACK library.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, waitFor } from '@pipewire-ts/testing';
import { here } from './lab.js';
import { checkSounding } from './sounding.js';

/** The last release that runs on Node 20. */
const [NAME, VERSION] = ['node-web-audio-api', '1.0.9'];

function install() {
  const prefix = join(CACHE, `${NAME}-${VERSION}`);
  const entry = join(prefix, 'node_modules', NAME, 'index.mjs');
  const flags = ['--prefix', prefix, '--ignore-scripts', '--no-audit', '--no-fund', '--silent'];
  if (!existsSync(entry)) execFileSync('npm', ['install', ...flags, `${NAME}@${VERSION}`]);
  return entry;
}

/**
 * Runs a script with the library's path as its first argument, and links it to the node `device`.
 * `direction` is 'play' or 'record'. Resolves with the child once the links are made.
 */
export async function spawnWebAudio(daemon, direction, device, script, ...args) {
  // The release's loader finds PipeWire's libjack.
  const child = daemon.spawn(process.execPath, here(script), install(), ...args);
  const stereoPorts = (side, node) =>
    waitFor(`two ports on ${node}`, async () => {
      if (child.process.exitCode !== null) await child.output();
      const all = (await daemon.run('pw-link', side)).split('\n');
      const ports = all.filter((port) => port.startsWith(`${node}:`));
      return ports.length >= 2 && ports;
    });
  const [from, to] =
    direction === 'play' ? ['cpal_client_out', device] : [device, 'cpal_client_in'];
  const [outputs, inputs] = [await stereoPorts('-o', from), await stereoPorts('-i', to)];
  for (const channel of [0, 1]) await daemon.run('pw-link', outputs[channel], inputs[channel]);
  return child;
}

/** Loops a second of stereo noise at `rate` to `speakers`, or records their monitor, until stopped. */
export async function startWebAudio(daemon, direction, rate = 48000) {
  const args = [direction, String(rate)];
  const child = await spawnWebAudio(daemon, direction, 'speakers', 'web-audio-peer.js', ...args);
  if (direction === 'play') await checkSounding(daemon, 'cpal_client_out');
  else await waitFor('the first chunk', () => child.stdout.includes('recording'));
  return child;
}
