// What a desktop has around a program under test: players, microphones, effects and PulseAudio.
import { writeFileSync } from 'node:fs';
import type { Child } from './child.js';
import type { Daemon } from './daemon.js';
import { scratchFile } from './stock-audio.js';
import { waitFor } from './wait-for.js';

const SECONDS = 40;

/** A long WAV file in which each channel stays at its level. Sums of levels tell who is in a mix. */
export async function levelsFile(daemon: Daemon, levels: readonly number[]): Promise<string> {
  const [raw, wav] = [scratchFile(daemon, 's16'), scratchFile(daemon, 'wav')];
  const second = Int16Array.from(
    { length: 48_000 * levels.length },
    (_, i) => levels[i % levels.length],
  );
  writeFileSync(raw, second);
  const format = ['-r', '48000', '-c', String(levels.length)];
  await daemon.run('sox', '-D', ...format, raw, wav, 'repeat', String(SECONDS - 1));
  return wav;
}

export interface LevelOptions {
  target?: string;
  /** Such as `'FL,FR,FC'`. */
  positions?: string;
  /** More properties, as SPA-JSON without the braces. */
  props?: string;
}

/** Starts a pw-play whose node and application are called `name`, and waits for its ports. */
export async function playLevels(
  daemon: Daemon,
  name: string,
  levels: readonly number[],
  { target = 'speakers', positions, props = '' }: LevelOptions = {},
): Promise<Child> {
  const player = daemon.spawn(
    'pw-play',
    ...['--target', target, '-P', `{ node.name = ${name} application.name = ${name} ${props} }`],
    ...(positions ? ['--channel-map', positions] : []),
    await levelsFile(daemon, levels),
  );
  await waitForOutputs(daemon, name);
  return player;
}

/** A stereo source at one level. Stopping the result unplugs it. */
export function plugMicrophone(
  daemon: Daemon,
  name: string,
  level: number,
  priority = 0,
): Promise<Child> {
  const props = `media.class = Audio/Source priority.session = ${priority}`;
  return playLevels(daemon, name, [level, level], { target: 'auto', props });
}

/** Starts a pw-loopback whose halves are `NAME` and `NAME-out`, each with more props. */
export async function stockLoopback(
  daemon: Daemon,
  name: string,
  capture: string,
  playback: string,
): Promise<Child> {
  const loopback = daemon.spawn(
    'pw-loopback',
    ...['-m', '[ FL FR ]', `--capture-props={ node.name = ${name} ${capture} }`],
    `--playback-props={ node.name = ${name}-out ${playback} }`,
  );
  await daemon.waitForSinkPorts(name);
  await waitForOutputs(daemon, `${name}-out`);
  return loopback;
}

/** Starts pipewire-pulse, which 1.4 lacks. */
export async function startPulse(daemon: Daemon): Promise<Child> {
  const pulse = daemon.spawn('pipewire-pulse');
  await waitFor(
    'pipewire-pulse',
    async () => (await daemon.spawn('pactl', 'info').done).code === 0,
  );
  return pulse;
}

/** Waits until the node `name` has an output: any, or the one called `port`. */
export async function waitForOutputs(daemon: Daemon, name: string, port = ''): Promise<void> {
  await waitFor(`ports on ${name}`, async () =>
    (await daemon.run('pw-link', '-o'))
      .split('\n')
      .some((line) => line.startsWith(`${name}:${port}`)),
  );
}
