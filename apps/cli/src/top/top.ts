import type { Core } from '@pipewire-ts/client';
import { bindProfiler } from '../cycles.js';
import { MANAGER, untilInterrupted, withCore, type RemoteFlags } from '../with-core.js';
import { Nodes } from './nodes.js';
import { hasScreen, Screen } from './screen.js';
import { HEADER, tableLines } from './table.js';

const REFRESH_MS = 1000;

export interface TopFlags extends RemoteFlags {
  batchMode?: boolean;
  iterations?: number;
}

export function top(flags: TopFlags): Promise<void> {
  return withCore(flags, (core) => show(core, flags), MANAGER);
}

async function show(core: Core, { batchMode, iterations = Infinity }: TopFlags): Promise<void> {
  const nodes = await Nodes.watch(core);
  (await bindProfiler(core)).on('profile', (cycle) => nodes.record(cycle));
  const lines = (): string[] => tableLines(nodes);
  let timer: NodeJS.Timeout | undefined;
  let screen: Screen | undefined;
  try {
    await new Promise<void>((quit, fail) => {
      untilInterrupted(core).then(quit, fail);
      const print = (): void => {
        process.stdout.write(`${[HEADER, ...lines()].join('\n')}\n`);
        if (--iterations === 0) quit();
      };
      if (batchMode || !hasScreen()) print();
      else screen = new Screen(HEADER, lines, { q: quit, c: () => nodes.clearErrors() });
      timer = setInterval(screen?.draw ?? print, REFRESH_MS);
    });
  } finally {
    clearInterval(timer);
    screen?.close();
  }
}
