// The tests' side of compositor.peer.c and viewer.peer.c, which describe their options.
import { waitFor, waitForOutputs } from '@pipewire-ts/testing';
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
