import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  Child,
  firstDifference,
  noise,
  releases,
  stockRecord,
  trimSilence,
  waitForOutputs,
} from '@pipewire-ts/testing';
import { daemonForTest } from '@pipewire-ts/testing/suites';
import { afterAll, expect } from 'vitest';
import { published } from '../../scripts/release/workspaces.js';

export const run = (cwd, command, args, env = process.env) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });

const folders = [];
afterAll(() => folders.splice(0).forEach((folder) => rmSync(folder, { recursive: true })));

/** Outside the checkout, until the file's tests end. */
export function emptyFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'pwts-user-')));
  return folders.at(-1);
}

/** A user's project that holds the app and its plugin, which import `${prefix}stream` and so on. */
export function project(prefix = '@pipewire-ts/') {
  const folder = emptyFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  for (const name of readdirSync(join(import.meta.dirname, 'app'))) {
    const source = readFileSync(join(import.meta.dirname, 'app', name), 'utf8');
    writeFileSync(join(folder, name), source.replaceAll('@pipewire-ts/', prefix));
  }
  return folder;
}

/** A PATH with only Node, npm and what starts a child: no compiler, and no tool of PipeWire's. */
export function barePath() {
  const bin = join(emptyFolder(), 'bin');
  mkdirSync(bin);
  for (const name of ['node', 'npm', 'setpriv']) {
    const paths = process.env.PATH.split(':').map((folder) => join(folder, name));
    symlinkSync(paths.find(existsSync), join(bin, name));
  }
  return bin;
}

export function installWithoutTools(folder, tarballs, ...flags) {
  const args = ['install', '--ignore-scripts', '--no-audit', '--prefer-offline', ...flags];
  run(folder, 'npm', [...args, ...tarballs], { ...process.env, PATH: barePath() });
  return folder;
}

export const installPackages = () =>
  installWithoutTools(
    project(),
    published.map(({ tarball }) => tarball),
  );

/** Runs the app against the newest stock daemon, and compares what it and pw-record heard. */
export async function expectSound(app, [program, ...flags] = [process.execPath], env = {}) {
  const daemon = await daemonForTest(releases.at(-1));
  await daemon.addSink('feed', ['FL', 'FR']);
  const [input, output] = ['played.s16', 'heard.s16'].map((name) => join(daemon.folder, name));
  const samples = noise(2 * 48_001).map((sample) => sample | 1);
  // The silence gives the last samples time to pass through the plugin.
  writeFileSync(input, Buffer.concat([Buffer.from(samples.buffer), Buffer.alloc(4 * 16384)]));

  const bare = { PIPEWIRE_REMOTE: daemon.remote, PATH: barePath(), ...env };
  const child = new Child(program, [...flags, app, input, output], bare);
  try {
    const ready = new Promise((resolve) => child.process.stdout.once('data', resolve));
    await Promise.race([ready, child.output()]);
    expect(readFileSync(`/proc/${child.process.pid}/maps`, 'utf8')).not.toMatch(
      /libpipewire|libspa/,
    );
    await waitForOutputs(daemon, 'user-gain');
    await daemon.run('pw-link', 'feed:monitor_FL', 'user-gain:in');
    await daemon.run('pw-link', 'user-gain:out', 'speakers:playback_FL');
    await daemon.run('pw-link', 'feed:monitor_FR', 'speakers:playback_FR');
    const stop = await stockRecord(daemon);
    await daemon.waitForLinks('user-gain', 2);
    child.process.kill('SIGUSR2');
    await child.output();

    const expected = samples.map((sample, i) => (i % 2 ? sample : -sample));
    const recorded = new Int16Array(new Uint8Array(readFileSync(output)).buffer);
    for (const heard of [await stop(), recorded])
      expect(firstDifference(trimSilence(heard, 2), expected)).toBe(-1);
  } finally {
    await child.stop();
  }
}
