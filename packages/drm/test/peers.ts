// Starts the peers and the plugin beside this file, which describe their options.
import { exportNode } from '@pipewire-ts/stream';
import { waitFor, waitForOutputs } from '@pipewire-ts/testing';
import { connectForTest } from '@pipewire-ts/testing/suites';
import { onTestFinished } from 'vitest';

let started = 0;

function startPeer(daemon, kind, options) {
  const name = `${kind}-${++started}`;
  const child = daemon.spawn(
    daemon.release.peerProgram(`${import.meta.dirname}/${kind}.peer.c`),
    ...Object.entries({ name, ...options }).map((pair) => pair.join('=')),
  );
  onTestFinished(() => child.stop());
  const lines = () => child.stdout.split('\n').slice(0, -1);
  const line = (index) => waitFor(`line ${index} of ${name}`, () => lines()[index]);
  return { name, lines, line, stop: () => child.stop(), signal: (s) => child.process.kill(s) };
}

export async function startCompositor(daemon, options = {}) {
  const peer = startPeer(daemon, 'compositor', options);
  await waitForOutputs(daemon, peer.name);
  return peer;
}

export const startViewer = (daemon, options) => startPeer(daemon, 'viewer', options);

/** The compositor's nth frame, from 1. */
export const screen = (n) => Buffer.from(Array.from({ length: 512 }, (_, i) => 3 * i + n));

export const firstFrame = async (stream) => (await stream[Symbol.asyncIterator]().next()).value;

/** Sends frames until the stream closes, filled with a byte or with what a function gives. */
export async function keepSending(out, content) {
  while (!out.closed) {
    const frame = await out.dequeue().catch(() => {});
    if (!frame || out.closed) return;
    if (!frame.info.modifier) {
      const { data } = frame.planes[0];
      if (typeof content === 'number') data.fill(content);
      else data.set(content());
    }
    out.queue(frame);
  }
}

/** Links the only output of one node to the only input of another. */
export async function link(daemon, from, to) {
  const portOf = (name, side) =>
    waitFor(`a port of ${name}`, async () =>
      (await daemon.run('pw-link', side)).split('\n').find((port) => port.startsWith(`${name}:`)),
    );
  await daemon.run('pw-link', await portOf(from, '-o'), await portOf(to, '-i'));
}

/** Runs gpu-plugin.js. `told(n)` waits for its nth message, from 0. */
export async function startPlugin(daemon, args, options) {
  const name = `plugin-${++started}`;
  const plugin = new URL('./gpu-plugin.js', import.meta.url);
  const core = await connectForTest(daemon);
  const node = await exportNode(core, plugin, { name, args, timeout: 60_000, ...options });
  const messages = [];
  node.on('message', (message) => messages.push(message));
  node.on('error', (error) => messages.push({ error }));
  const told = (index) => waitFor(`message ${index} of ${name}`, () => messages[index]);
  const watch = (producer) => link(daemon, producer.name, name);
  return { name, node, messages, told, watch };
}
