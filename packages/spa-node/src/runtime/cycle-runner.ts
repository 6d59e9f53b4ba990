// A cycle comes long after the one before it, so V8 interprets it with cold caches, and each function
// on the way to `process` costs microseconds. So a cycle like the last is one function that reads only
// its closure's variables. That also leaves V8 little to compile while the graph waits.
import { CLOCK_WORDS } from '@pipewire-ts/native-core/internal';
import type { NodeInstance } from '../plugin/node-types.js';
import type { PortDeclarations } from '../plugin/port-types.js';
import type { PropDeclarations } from '../plugin/prop-types.js';
import type { PortTable } from './port-table.js';

export type Instance = NodeInstance<PortDeclarations, PortDeclarations, PropDeclarations>;
type Given = Parameters<Instance['process']>[0];
export type Context = { -readonly [Key in keyof Given]: Given[Key] };

const { frames: FRAMES, rate: RATE, driving: DRIVING, silent: SILENT } = CLOCK_WORDS;

export interface CycleRunner {
  /** Runs the cycle in the clock's `words`, and returns whether the outputs were written. */
  readonly run: () => boolean;
  /** Has the next cycle look at the state and the ports again. */
  invalidate(): void;
  inProcess(): boolean;
}

/** `admit` gives the instance if it may run. It is asked only when a cycle differs from the last. */
export function createCycleRunner(
  words: Int32Array,
  ports: PortTable,
  context: Context,
  admit: () => Instance | undefined,
  threw: (error: unknown) => void,
): CycleRunner {
  let instance: Instance | undefined;
  let [frames, rate, driving] = [-1, 0, 0];
  let { inputs, outputs } = context;
  let views = ports.activeViews;
  let inProcess = false;

  function prepare(): boolean {
    if (!(instance = admit())) {
      words[SILENT] = 1;
      return false;
    }
    frames = words[FRAMES];
    rate = words[RATE];
    driving = words[DRIVING];
    ({ inputs, outputs } = ports.dataFor(frames) as Pick<Context, 'inputs' | 'outputs'>);
    views = ports.activeViews;
    return true;
  }

  function run(): boolean {
    const same = words[FRAMES] === frames && words[RATE] === rate && words[DRIVING] === driving;
    if (!same && !prepare()) return false;
    // A plugin may have changed these, to pass the context on to another.
    context.frames = frames;
    context.rate = rate;
    context.inputs = inputs;
    context.outputs = outputs;
    const count = views.length;
    let written = false;
    inProcess = true;
    try {
      for (let i = 0; i < count; i++) views[i].before!(frames);
      instance!.process(context);
      written = true;
    } catch (error) {
      words[SILENT] = 1;
      threw(error);
    } finally {
      inProcess = false;
      for (let i = 0; i < count; i++) {
        // This can throw, as the plugin may have set a wrong `fence`.
        try {
          views[i].after?.(written);
        } catch (error) {
          threw(error);
        }
      }
    }
    return written;
  }

  return { run, invalidate: () => void (rate = -1), inProcess: () => inProcess };
}
