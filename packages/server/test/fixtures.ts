import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, openGraph } from '@pipewire-ts/client';
import { startServer } from '@pipewire-ts/server';
import {
  firstDifference,
  noise,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished } from 'vitest';

export const STEREO = { rate: 48000, channels: 2, format: 'S16' };
export const [OLDEST, , NEWEST] = releases.map((release) => release.withOwnServer());

/** `pwts daemon` with its own policy, and the chosen releases' programs as its clients. */
export const describeServer = (name, body, chosen = [NEWEST]) =>
  describeEachDaemon(name, body, chosen, { builtInPolicy: true });

/** A drop-in that adds the socket `restricted`. */
export const RESTRICTED_SOCKET = `
module.protocol-native.args = {
  sockets = [ { name = pipewire-0 } { name = pipewire-0-manager } { name = restricted } ] }
module.access.args = {
  access.socket = { pipewire-0 = unrestricted pipewire-0-manager = unrestricted restricted = restricted } }`;

/** Two stock programs carry a signal through `target` while `disturb` runs. */
export async function expectUndisturbed(
  daemon,
  disturb = () => {},
  target = 'speakers',
  seconds = 0.5,
) {
  const signal = noise(2 * 48_000 * seconds);
  const stop = await stockRecord(daemon);
  await Promise.all([stockPlay(daemon, signal, target), disturb()]);
  expect(firstDifference(trimSilence(await stop(), 2), signal)).toBe(-1);
  expect(daemon.pipewire.stderr).not.toMatch(/^\s+at |could not be updated/m);
}

/** Writes a configuration whose socket lies beside it. */
export function configOf(main, dropIns = {}) {
  const folder = folderForTest();
  const config = join(folder, 'pipewire.conf');
  writeFileSync(config, typeof main === 'function' ? main(folder) : main);
  mkdirSync(`${config}.d`);
  for (const [name, text] of Object.entries(dropIns))
    writeFileSync(join(`${config}.d`, name), text);
  return { config, name: join(folder, 'socket') };
}

export async function clientOf(remote, options = {}) {
  const core = await connect({ remote, ...options });
  onTestFinished(() => core.close());
  return core;
}

/** A server in this process, with a client and its graph. */
export async function serverForTest(options = {}) {
  const warnings = [];
  const server = await startServer({ onWarning: (text) => warnings.push(text), ...options });
  onTestFinished(() => server.close());
  const core = await clientOf(server.remote);
  return { server, core, graph: await openGraph(core), warnings };
}

export const nullSink = (name, props = {}) => ({
  'factory.name': 'support.null-audio-sink',
  'node.name': name,
  'media.class': 'Audio/Sink',
  'audio.position': '[ FL FR ]',
  ...props,
});

export const bindFirst = (core, type, name) =>
  core.registry.bind(
    [...core.registry.globals.values()].find(
      (global) => global.type === type && (!name || Object.values(global.props).includes(name)),
    ).id,
    type,
  );

/** The names of the nodes that a stream is linked to, once for each link. */
export function peersOf(graph, { id }) {
  return [...graph.links.values()]
    .map(({ output, input }) => [output?.node, input?.node])
    .filter((ends) => ends.some((node) => node?.id === id))
    .map((ends) => ends.find((node) => node?.id !== id)?.name);
}
