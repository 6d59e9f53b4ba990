import { addon } from '../addon.js';
import { releaseHandle, type Handle } from '../memory.js';
import { Filter, type FilterPort, type NativeFilter } from './filter.js';

/** An audio port or a control input, with the shared memory in which `process` finds its data. */
export type ScriptPort = Partial<FilterPort> & { memory: Float32Array };

/** Returns whether it has written the outputs. The flags say what has happened since the last call. */
type Process = (frames: number, controlsChanged: boolean, paused: boolean) => boolean;

interface Bindings {
  createScriptFilter(
    ports: readonly ScriptPort[],
    latency: number,
    process: Process,
  ): NativeFilter & { script: Handle<'script'> };
}

/** A filter that calls `process` when it runs on this thread. Elsewhere, and after `stop`, it is silent. */
export function createScriptFilter(
  ports: readonly ScriptPort[],
  latency: number,
  process: Process,
): { filter: Filter; stop: () => void } {
  const native = addon<Bindings>().createScriptFilter(ports, latency, process);
  return { filter: new Filter(native), stop: () => releaseHandle(native.script) };
}
