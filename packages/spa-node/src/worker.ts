// The realtime worker: loads one plugin and runs its node's cycles.
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { serveLoop, startCycle, useFdGroup } from '@pipewire-ts/native-core/internal';
import { defineNode } from './plugin/define-node.js';
import type { NodeDefinition } from './plugin/node-types.js';
import { Runtime } from './runtime/runtime.js';
import {
  packError,
  SIGNALS,
  type Command,
  type Report,
  type WorkerSetup,
} from './worker/messages.js';

const { module, preload, args, channel, signals, stream, ticket, fdGroup } =
  workerData as WorkerSetup;
const report = (message: Report): void => channel.postMessage(message);

useFdGroup(fdGroup);
if (preload) await import(preload);
const exported = ((await import(module)) as { default?: NodeDefinition }).default;
if (Atomics.exchange(signals, SIGNALS.importOver, 1) === 1) process.exit();
if (!exported || (exported.type ?? 'node') !== 'node')
  throw new TypeError('Its default export must be the result of defineNode().');

let lastThrow = -Infinity;
const runtime = new Runtime(defineNode(exported), args, {
  report,
  startCycle,
  threw(error) {
    // A plugin that throws in every cycle must not flood its owner with errors.
    if (performance.now() - lastThrow < 1000) return;
    lastThrow = performance.now();
    report({ type: 'error', ...packError(error) });
  },
});

function obey({ command, id }: { command: Command; id?: number }): void {
  Atomics.add(signals, SIGNALS.heartbeat, 2);
  try {
    const result = runtime.obey(command);
    if (id !== undefined) report({ type: 'answer', id, result });
  } catch (error) {
    report(
      id === undefined
        ? { type: 'error', ...packError(error) }
        : { type: 'answer', id, failure: packError(error) },
    );
  }
}

let seenCommands = 0;

function runCycle(): boolean {
  const commands = Atomics.load(signals, SIGNALS.commands);
  if (commands !== seenCommands) {
    seenCommands = commands;
    for (let next; (next = receiveMessageOnPort(channel));)
      obey(next.message as Parameters<typeof obey>[0]);
  }
  if (Atomics.load(signals, SIGNALS.running) === 0) {
    runtime.skipCycle();
    return false;
  }
  Atomics.add(signals, SIGNALS.heartbeat, 1);
  const written = runtime.runCycle();
  Atomics.add(signals, SIGNALS.heartbeat, 1);
  return written;
}

try {
  await runtime.create();
} catch (error) {
  // An error with a code, such as `ERR_BUSY`, is a deliberate answer, so the owner gets that code.
  const packed = packError(error);
  if (!packed.code?.startsWith('E') || packed.code === 'ERR_INVALID_PLUGIN') throw error;
  report({ type: 'failed', ...packed });
  throw error;
}
runtime.portsAreFixed = stream;
if (ticket !== undefined)
  serveLoop(
    ticket,
    stream ? runtime.ports.interleave() : runtime.memory,
    runtime.facts.fields,
    runCycle,
  );
channel.on('message', obey);
