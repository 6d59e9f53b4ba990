// One plugin on its worker: loads it, runs its node's cycles, and obeys its host.
import { receiveMessageOnPort } from 'node:worker_threads';
import {
  attachScript,
  detachScript,
  discardPages,
  startCycle,
} from '@pipewire-ts/native-core/internal';
import { defineNode } from '../plugin/define-node.js';
import type { NodeDefinition } from '../plugin/node-types.js';
import { Runtime } from '../runtime/runtime.js';
import { packError, SIGNALS, type Command, type PluginSetup, type Report } from './messages.js';

/**
 * Resolves once the plugin is ready for its cycles, or has been closed. It runs until its host
 * closes the channel.
 * @param serve - Has the thread serve its loop, and returns whether it has one.
 */
export async function runPlugin(setup: PluginSetup, serve: () => boolean): Promise<void> {
  const { script, module, preload, channel, signals, stream } = setup;
  let closed = false;
  channel.once('close', () => (closed = true));
  if (preload) await import(preload);
  const exported = ((await import(module)) as { default?: NodeDefinition }).default;
  if (Atomics.exchange(signals, SIGNALS.importOver, 1) === 1) return channel.close();
  if (!exported || (exported.type ?? 'node') !== 'node')
    throw new TypeError('Its default export must be the result of defineNode().');

  const runtime = runtimeFor(defineNode(exported), setup);
  const end = (): void => {
    runtime.obey({ type: 'destroy' });
    detachScript(script);
    // V8 does not count shared memory, so it is in no hurry to collect it.
    discardPages(runtime.memory);
  };
  channel.once('close', end);
  try {
    await create(runtime);
  } finally {
    // This undoes what `create` has done since the channel closed.
    if (closed) end();
  }
  if (closed) return;
  runtime.portsAreFixed = stream;
  const { obey, attend } = callsFor(runtime, setup);
  if (serve()) {
    const memory = stream ? runtime.ports.interleave() : runtime.memory;
    attachScript(script, memory, runtime.facts.fields, signals, runtime.runCycle, attend);
  }
  channel.on('message', obey);
}

function runtimeFor(definition: NodeDefinition, { script, args, channel }: PluginSetup): Runtime {
  const report = (message: Report): void => channel.postMessage(message);
  let lastThrow = -Infinity;
  const runtime = new Runtime(definition, args, {
    report,
    startCycle: () => startCycle(script),
    threw(error) {
      // A plugin that throws in every cycle must not flood its owner with errors.
      if (performance.now() - lastThrow < 1000) return;
      lastThrow = performance.now();
      report({ type: 'error', ...packError(error) });
    },
  });
  // Memory that was in use before has been cleared, which made all of it resident.
  discardPages(runtime.memory);
  return runtime;
}

async function create(runtime: Runtime): Promise<void> {
  try {
    await runtime.create();
  } catch (error) {
    // An error with a code, such as `ERR_BUSY`, is a deliberate answer, so the owner gets that code.
    const packed = packError(error);
    if (packed.code?.startsWith('E') && packed.code !== 'ERR_INVALID_PLUGIN')
      runtime.report({ type: 'failed', ...packed });
    throw error;
  }
}

interface Request {
  command: Command;
  id?: number;
}

function callsFor(
  runtime: Runtime,
  { channel, signals }: PluginSetup,
): { obey: (request: Request) => void; attend: () => void } {
  function obey({ command, id }: Request): void {
    Atomics.add(signals, SIGNALS.heartbeat, 2);
    Atomics.store(signals, SIGNALS.obeying, 1);
    try {
      const result = runtime.obey(command);
      if (id !== undefined) runtime.report({ type: 'answer', id, result });
    } catch (error) {
      runtime.report(
        id === undefined
          ? { type: 'error', ...packError(error) }
          : { type: 'answer', id, failure: packError(error) },
      );
    }
    Atomics.store(signals, SIGNALS.obeying, 0);
  }

  /** Comes before a cycle, if there are new commands or the node is stopping. */
  function attend(): void {
    for (let next; (next = receiveMessageOnPort(channel));) obey(next.message as Request);
    if (Atomics.load(signals, SIGNALS.running) === 0) runtime.skipCycle();
  }

  return { obey, attend };
}
