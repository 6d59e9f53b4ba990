import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Core } from '@pipewire-ts/client';
import { bindProfiler, type Cycle } from '../cycles.js';
import { report } from '../report.js';
import { MANAGER, untilInterrupted, withCore, type RemoteFlags } from '../with-core.js';
import { History } from './history.js';
import { JSON_END, JSON_START, jsonLines } from './json.js';
import { logLine } from './log.js';
import { page } from './page.js';
import { MAX_FOLLOWERS, Stopwatch } from './timing.js';

export interface ProfilerFlags extends RemoteFlags {
  output: string;
  html: string;
  json?: boolean;
  iterations?: number;
}

interface Recorder {
  /** Gives whether the cycle counts. */
  add(cycle: Cycle): boolean;
  finish(): void;
}

export function profiler(flags: ProfilerFlags): Promise<void> {
  return withCore(flags, (core) => collect(core, flags), MANAGER);
}

async function collect(core: Core, flags: ProfilerFlags): Promise<void> {
  const source = await bindProfiler(core);
  const interrupted = untilInterrupted(core);
  let left = flags.iterations ?? Infinity;
  let recorder: Recorder | undefined;
  try {
    await new Promise<void>((done, fail: (error: Error) => void) => {
      interrupted.then(done, fail);
      // Only now, so that a failed start leaves existing files alone.
      recorder = flags.json ? toJson() : toFiles(flags);
      source.on('profile', (cycle) => {
        try {
          if (left > 0 && recorder!.add(cycle) && --left === 0) done();
        } catch (error) {
          fail(error as Error);
        }
      });
    });
  } finally {
    left = 0;
    recorder?.finish();
  }
}

function toJson(): Recorder {
  process.stdout.write(JSON_START);
  return {
    add(cycle) {
      process.stdout.write(jsonLines(cycle));
      return true;
    },
    finish: () => process.stdout.write(JSON_END),
  };
}

function toFiles({ output, html }: ProfilerFlags): Recorder {
  // A page that cannot be written should not come to light after an hour.
  closeSync(openSync(html, 'a'));
  const log = openSync(output, 'w');
  const [stopwatch, history] = [new Stopwatch(), new History()];
  report(`Logging to ${output}. Ctrl-C ends it.`);
  return {
    add(cycle) {
      const timing = stopwatch.measure(cycle);
      if (!timing) return false;
      writeFileSync(log, logLine(timing));
      history.add(timing);
      return true;
    },
    finish() {
      closeSync(log);
      const { driver, overflowed } = stopwatch;
      writeFileSync(html, page(driver ? `${driver.name}/${driver.id}` : 'no driver', history));
      if (overflowed) report(`Only the first ${MAX_FOLLOWERS} followers were logged.`);
      if (driver) report(`${history.cycles} cycles are plotted in ${html}.`);
      else report('No driver ran. Play or record something while the profiler runs.');
    },
  };
}
