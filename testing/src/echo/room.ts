// A room made of stock modules, in which a microphone hears the speakers and whoever talks.
import { writeFileSync } from 'node:fs';
import type { Child } from '../child.js';
import type { Daemon } from '../daemon.js';
import { DRIVER_PRIORITY } from '../lockstep.js';
import { scratchFile, writeWav } from '../stock-audio.js';
import { waitFor } from '../wait-for.js';
import { roomResponse } from './acoustics.js';
import { seeded } from './sound.js';

/** Writes mono samples at 48 kHz as a stereo WAV file. */
export function writeSound(daemon: Daemon, sound: Float32Array): Promise<string> {
  const stereo = new Int16Array(2 * sound.length).map((_, i) => Math.round(32767 * sound[i >> 1]));
  return writeWav(daemon, stereo);
}

/** Plays with pw-play. What is played to the sink `air` reaches the microphone alone. */
export async function playSound(
  daemon: Daemon,
  sound: Float32Array,
  target: string,
): Promise<void> {
  await daemon.run('pw-play', '--target', target, await writeSound(daemon, sound));
}

/** Adds the source `mic`. It hears the sink `speakers` 30 ms late and with reverberation. */
export async function startRoom(daemon: Daemon): Promise<Child> {
  const response = roomResponse(0.15, 3, seeded(1));
  const peak = response.reduce((most, sample) => Math.max(most, sample));
  const file = await writeSound(
    daemon,
    response.map((sample) => (0.4 * sample) / peak),
  );
  const config = scratchFile(daemon, 'conf');
  const pinned =
    'audio.position = [ MONO ] node.passive = true node.dont-fallback = true node.linger = true';
  writeFileSync(
    config,
    `context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
    context.modules = [
      { name = libpipewire-module-rt args = { rt.prio = ${DRIVER_PRIORITY + 1} } flags = [ nofail ] }
      { name = libpipewire-module-protocol-native }
      { name = libpipewire-module-client-node }
      { name = libpipewire-module-adapter }
      { name = libpipewire-module-filter-chain args = {
        filter.graph = {
          nodes = [
            { type = builtin name = way label = delay config = { max-delay = 1 } control = { "Delay (s)" = 0.03 } }
            { type = builtin name = walls label = convolver config = { filename = "${file}" } } ]
          links = [ { output = "way:Out" input = "walls:In" } ] }
        capture.props = { node.name = room.in target.object = speakers stream.capture.sink = true ${pinned} }
        playback.props = { node.name = room.out target.object = air ${pinned} } } }
      { name = libpipewire-module-loopback args = {
        capture.props = { node.name = mic.in target.object = air stream.capture.sink = true ${pinned} }
        playback.props = { node.name = mic media.class = Audio/Source audio.position = [ MONO ] priority.session = 2000 } } } ]`,
  );
  await daemon.addSink('air', ['MONO']);
  await daemon.run('wpctl', 'set-default', String((await daemon.findNode('speakers'))!.id));
  const room = daemon.spawn('pipewire', '-c', config);
  await waitFor('the room to be linked', async () => {
    const links = await daemon.run('pw-link', '-l');
    return ['room.in', 'room.out', 'mic.in'].every((name) => links.includes(`${name}:`));
  });
  return room;
}
