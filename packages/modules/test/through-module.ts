// Plays samples through a running filter-chain, ours or stock's, in a way in which they can be compared.
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import { channelOf, noise, waitFor } from '@pipewire-ts/testing';
import { connectForTest } from '@pipewire-ts/testing/suites';

const FRAMES = 8192;

export const noiseChannels = (channels, frames = FRAMES) =>
  Array.from({ length: channels }, (_, c) =>
    Float32Array.from(noise(frames, c + 1), (x) => x / 2 ** 17),
  );

async function portsOf(daemon, node, direction) {
  const { id } = await waitFor(`the node ${node}`, () => daemon.findNode(node));
  return waitFor(`the ports of ${node}`, async () => {
    const ports = (await daemon.dump())
      .filter(({ type, info }) => type.endsWith(':Port') && info?.direction === direction)
      .filter(({ info }) => info.props['node.id'] === id)
      .sort((a, b) => a.info.props['port.id'] - b.info.props['port.id']);
    return ports.length > 0 && ports.map((port) => String(port.id));
  });
}

/** What the node `output` makes of noise on each port of the node `input`, from its first sound on. */
export async function noiseThrough(daemon, input, output) {
  const [inlets, outlets] = [
    await portsOf(daemon, input, 'input'),
    await portsOf(daemon, output, 'output'),
  ];
  const core = await connectForTest(daemon);
  const optionsOf = (name, channels) => ({
    ...{ name, channels, rate: 48_000, format: 'F32', autoconnect: false, waitForLink: false },
    positions: Array.from({ length: channels }, (_, c) => `AUX${c}`),
  });
  await using player = await openPlayback(core, optionsOf('feeder', inlets.length));
  await using recorder = await openCapture(core, optionsOf('probe', outlets.length));
  const [feeds, probes] = [
    await portsOf(daemon, 'feeder', 'output'),
    await portsOf(daemon, 'probe', 'input'),
  ];
  for (const [c, port] of inlets.entries()) await daemon.run('pw-link', feeds[c], port);
  for (const [c, port] of outlets.entries()) await daemon.run('pw-link', port, probes[c]);
  await daemon.waitForLinks('feeder', inlets.length);
  await daemon.waitForLinks('probe', outlets.length);

  // The silence lets the module start, and a fade end.
  const planes = noiseChannels(inlets.length);
  const played = new Float32Array(2 * FRAMES * inlets.length);
  planes.forEach((plane, c) =>
    plane.forEach((x, i) => (played[(FRAMES + i) * inlets.length + c] = x)),
  );
  await player.write(played);
  let heard = [];
  for await (const { samples } of recorder) {
    heard = heard.concat(Array.from(samples));
    // An FFT leaves a trace of rounding before the first sound.
    const first = heard.findIndex((sample) => Math.abs(sample) > 1e-4);
    heard = first < 0 ? [] : heard.slice(first - (first % outlets.length));
    if (heard.length >= FRAMES * outlets.length) break;
  }
  const recording = Float32Array.from(heard.slice(0, FRAMES * outlets.length));
  return outlets.map((_, c) => channelOf(recording, c, outlets.length));
}
