// Runs a plugin as a step of a network of the addon's filters.
import type { Filter } from '@pipewire-ts/native-core';
import {
  CLOCK_FIELDS,
  CLOCK_WORDS,
  createScriptFilter,
  MAX_CALL_FRAMES,
  type ScriptPort,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { defineNode } from '../plugin/define-node.js';
import type { NodeDefinition, PluginArgs } from '../plugin/node-types.js';
import { coerce, type NumberProp, type PropValue } from '../plugin/prop-types.js';
import { Runtime, type Surroundings } from '../runtime/runtime.js';
import { unpackError } from '../worker/messages.js';
import { PluginState } from '../worker/plugin-state.js';

/** The options of {@link createPluginFilter}. */
export interface PluginFilterOptions {
  /** The sample rate in Hz. */
  rate: number;
  /** What the plugin finds in `host.args`. */
  args?: PluginArgs;
  /**
   * Receives what the plugin reports or throws. Of several throws in a row it gets the first, and the
   * outputs are silent meanwhile. `fatal` means that the plugin has ended.
   */
  onError: (error: Error, fatal: boolean) => void;
}

/** A running plugin with the face of a filter. */
export interface PluginFilter {
  /** Has the plugin's audio ports, and then a control for each prop that is a number or a boolean. */
  readonly filter: Filter;
  /** Calls the plugin's `destroy`. The filter is silent from then on. Idempotent. */
  close(): void;
}

const FLOAT_MAX = 3.4e38;

function controlsOf({ declared, values }: PluginState): ScriptPort[] {
  const props = Object.entries(declared).filter(([, prop]) => typeof prop.default !== 'string');
  return props.map(([name, prop]) => {
    const { min = -FLOAT_MAX, max = FLOAT_MAX, integer } = prop as NumberProp;
    const value = Number(values[name]);
    const memory = new Float32Array(new SharedArrayBuffer(4)).fill(value);
    const control = { name, kind: 'control', default: value, memory } as const;
    return typeof prop.default === 'boolean'
      ? { ...control, min: 0, max: 1, values: 'boolean' }
      : { ...control, min, max, values: integer ? 'integer' : 'continuous' };
  });
}

/** The props that differ from their controls. */
function changesIn(state: PluginState, controls: readonly ScriptPort[]): Record<string, PropValue> {
  const changes: Record<string, PropValue> = {};
  for (const { name, memory } of controls) {
    if (Math.fround(Number(state.values[name!])) === memory[0]) continue;
    // A control is a 32-bit float, in which 0.1 would become 0.10000000149.
    const short = Number(memory[0].toPrecision(7));
    const value = coerce(
      state.declared[name!],
      Math.fround(short) === memory[0] ? short : memory[0],
    );
    if (value !== undefined) changes[name!] = state.values[name!] = value;
  }
  return changes;
}

/**
 * Creates a plugin on the calling thread, as a filter for `createFilterNetwork` of
 * `@pipewire-ts/native-core`. The network has to run on this thread too. The plugin's clock counts
 * the frames that it has processed, and its transport stands still.
 * @throws `ERR_INVALID_PLUGIN` unless the plugin has audio ports alone and no `driver`.
 * @example
 * ```ts
 * const silence = defineNode({ name: 'silence', outputs: { out: 'audio' }, create: () => ({ process() {} }) });
 * const { filter } = await createPluginFilter(silence, { rate: 48000, onError: console.error });
 * ```
 */
export async function createPluginFilter(
  definition: NodeDefinition,
  { rate, args = {}, onError }: PluginFilterOptions,
): Promise<PluginFilter> {
  const state = new PluginState();
  let throwing = false;
  const threw = (error: unknown): void => {
    if (throwing) return;
    throwing = true;
    onError(error instanceof Error ? error : new Error(String(error)), false);
  };
  const surroundings: Surroundings = {
    report(report) {
      state.apply(report);
      if (report.type === 'error' || report.type === 'failed')
        onError(unpackError(report), report.type === 'failed');
    },
    startCycle: () => false,
    threw,
  };
  // Filters come and go by the hundred, and the garbage collector cannot see shared memory. So there
  // is none for ports that the plugin does not have.
  const runtime = new Runtime(defineNode(definition), args, surroundings, 0);
  await runtime.create();
  runtime.portsAreFixed = true;
  if (state.driver || runtime.ports.list.some(({ details }) => details.kind !== 'audio')) {
    runtime.obey({ type: 'destroy' });
    const message = `As a filter, ${state.name} must have audio ports alone and no driver.`;
    throw new PipeWireError('ERR_INVALID_PLUGIN', message);
  }

  const { fields, words } = runtime.facts;
  fields.fill(NaN, CLOCK_FIELDS.bpm, CLOCK_FIELDS.beatsPerBar + 1);
  words[CLOCK_WORDS.rate] = words[CLOCK_WORDS.graphRate] = rate;
  const audio = runtime.ports.list.map((port): ScriptPort => {
    const { buffer, byteOffset } = runtime.ports.slotOf(port);
    const memory = new Float32Array(buffer, byteOffset, MAX_CALL_FRAMES);
    return { name: port.name, direction: port.direction, memory };
  });
  const controls = controlsOf(state);
  const { rate: frames = 0, ns = 0 } = state.latency;
  const { filter, stop } = createScriptFilter(
    [...audio, ...controls],
    frames + (ns / 1e9) * rate,
    (length, controlsChanged, paused) => {
      try {
        if (paused) runtime.obey({ type: 'state', state: 'paused' });
        if (controlsChanged) runtime.obey({ type: 'props', changes: changesIn(state, controls) });
      } catch (error) {
        threw(error);
      }
      words[CLOCK_WORDS.frames] = words[CLOCK_WORDS.quantum] = length;
      const written = runtime.runCycle();
      throwing &&= !written;
      fields[CLOCK_FIELDS.position] += length;
      fields[CLOCK_FIELDS.time] = fields[CLOCK_FIELDS.position] / rate;
      return written;
    },
  );
  return {
    filter,
    close(): void {
      stop();
      filter.close();
      runtime.obey({ type: 'destroy' });
    },
  };
}
