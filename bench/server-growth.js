// How the time to build a graph grows with its size: our server beside the stock daemon with WirePlumber.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { Daemon } from '@pipewire-ts/testing';
import { peer, release } from './lab.js';
import { inTurns, median, printHead, printRow } from './report.js';

const [players, filters] = [peer('players-peer'), peer('gain-peer')];
const SERVERS = [
  ['pipewire-ts', release.withOwnServer(), { builtInPolicy: true }],
  ['with WirePlumber', release.withOwnServer()],
  ['C with WirePlumber', release],
];

async function until(condition) {
  while (!condition()) await sleep(20);
}

/** The program prints a line once all its streams play. */
async function startStreams(daemon, count, clients) {
  const child = daemon.spawn(players, String(count), String(clients));
  await Promise.race([once(child.process.stdout, 'data'), child.output()]);
}

/** Sinks in a row, each fed by the monitor of the one before. */
async function linkSinks(daemon, count) {
  const core = await connect({ remote: daemon.remote });
  const { globals } = core.registry;
  const make = (i) =>
    core.createObject('adapter', 'Node', {
      'factory.name': 'support.null-audio-sink',
      'node.name': `sink-${i}`,
      'media.class': 'Audio/Sink',
      'audio.position': '[ MONO ]',
    });
  const nodes = [];
  for (let i = 0; i < count; i++) nodes.push(await make(i));
  const portCount = () => [...globals.values()].filter(({ type }) => type === 'Port').length;
  await until(() => portCount() >= 2 * count + 4);
  return link(core, nodes);
}

/** Filters in a row, which ends in the sink. */
async function linkFilters(daemon, count) {
  const core = await connect({ remote: daemon.remote });
  // The stock daemon drops a client that it has to send more than 1,024 fds at once.
  for (let left = count; left > 0; left -= 50) daemon.spawn(filters, '50');
  const all = (type) => [...core.registry.globals.values()].filter((each) => each.type === type);
  await until(() => all('Port').length >= 2 * count + 4);
  const named = (name) => all('Node').filter(({ props }) => props['node.name'].startsWith(name));
  return link(core, [...named('gain-'), ...named('speakers')]);
}

async function link(core, nodes) {
  const links = [];
  for (let i = 1; i < nodes.length; i++) {
    const ends = { 'link.output.node': nodes[i - 1].id, 'link.input.node': nodes[i].id };
    links.push(await core.createObject('link-factory', 'Link', ends));
  }
  await until(() => links.every(({ info }) => info.state === 'active'));
  return core;
}

async function seconds(build, [, chosen, options]) {
  const daemon = await Daemon.start(chosen, options);
  try {
    const start = performance.now();
    const core = await build(daemon);
    const elapsed = (performance.now() - start) / 1000;
    await core?.close();
    return elapsed;
  } finally {
    await daemon.stop();
  }
}

async function compare(name, build) {
  const times = await inTurns(3, ...SERVERS.map((server) => () => seconds(build, server)));
  const medians = times.map(median);
  printRow(name, ...medians.map((time) => time.toFixed(2)), (medians[0] / medians[2]).toFixed(2));
}

printHead('Seconds until all run', ...SERVERS.map(([name]) => name), 'Ratio');
for (const count of [20, 50, 100, 200])
  await compare(`${count} streams, a client each`, (daemon) => startStreams(daemon, count, count));
await compare('200 streams of one client', (daemon) => startStreams(daemon, 200, 1));
await compare('1,000 filters in a row', (daemon) => linkFilters(daemon, 1000));
await compare('1,000 sinks in a row', (daemon) => linkSinks(daemon, 1000));
