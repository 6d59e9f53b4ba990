// Our server beside the stock daemon: its start, a long chain, and its memory after many clients.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { profileChain, spanOf } from './chain.js';
import { here, peer, release, residentMegabytes, withDaemon } from './lab.js';
import {
  inTurns,
  median,
  printComparison,
  printComparisonHead,
  printHead,
  printRow,
  summary,
} from './report.js';

const CHAIN = 32;
const program = peer('gain-peer');

async function compareChains(daemons) {
  for (const daemon of daemons) {
    await daemon.addSink('before', ['MONO']);
    await daemon.setClock('force-quantum', 256);
  }
  const cycleOf = (daemon) => async () =>
    median(
      (
        await profileChain(daemon, daemon.spawn(program, String(CHAIN)), CHAIN, {
          warmUp: 1,
          seconds: 2,
        })
      ).map(spanOf),
    );
  printComparisonHead('µs');
  printComparison(
    `server, cycle of ${CHAIN} C filters in a row`,
    ...(await inTurns(7, ...daemons.map(cycleOf))),
    1.1,
  );
}

async function compareMemory(daemons) {
  printHead('Resident MB', 'pipewire-ts', 'C');
  for (const clients of [0, 1000, 2000, 3000]) {
    for (const { remote } of clients > 0 ? daemons : []) {
      for (let i = 0; i < 1000; i++) await (await connect({ remote })).close();
    }
    // V8 gives memory back once it has been idle for some seconds.
    await sleep(20_000);
    printRow(
      `idle, after ${clients} connections`,
      ...daemons.map(({ pipewire }) => residentMegabytes(pipewire.process.pid).toFixed(1)),
    );
  }
}

async function compareStarts(stock) {
  await stock.wireplumber.stop();
  await stock.pipewire.stop('SIGTERM');
  const theirs = async () => {
    const start = performance.now();
    const daemon = stock.spawn('pipewire');
    let core;
    while (!core) core = await connect({ remote: stock.remote }).catch(() => sleep(1));
    const elapsed = performance.now() - start;
    await core.close();
    await daemon.stop('SIGTERM');
    return elapsed;
  };
  const ours = async () => Number(await stock.spawnNode(here('server-start.js')).output());
  printHead('ms until a client is connected', 'pipewire-ts', 'C');
  printRow('from the call; from the exec', ...(await inTurns(11, ours, theirs)).map(summary));
}

await withDaemon((stock) =>
  withDaemon(async (own) => {
    await compareMemory([own, stock]);
    await compareChains([own, stock]);
    await compareStarts(stock);
  }, release.withOwnServer()),
);
