// What node groups and loopbacks have in common.
import type { Core } from '@pipewire-ts/client';
import type { AdapterOptions, GroupSetup } from '@pipewire-ts/engine';
import { defaultRate, quantumLimit } from '../host/daemon-release.js';
import { checkInteger } from '../host/node-options.js';

export type StreamDirection = AdapterOptions['direction'];

/** Checks `rate`, without which a group follows the graph's rate. */
export function groupSetup(core: Core, rate: number | undefined): GroupSetup {
  if (rate !== undefined) checkInteger('rate', rate, 8000, 384_000);
  return { rate, graph: { rate: defaultRate(core), quantumLimit: quantumLimit(core) } };
}

/**
 * The props that tie streams together: they get one driver, and so the same cycles, and the session
 * manager links none of them to another.
 */
export function groupProps(
  name: string,
): Record<'node.group' | 'node.link-group' | 'node.virtual', string> {
  // The global `crypto` loads on first use; importing node:crypto would slow every program's start.
  const group = `${name}-${crypto.randomUUID()}`;
  return { 'node.group': group, 'node.link-group': group, 'node.virtual': 'true' };
}

/** A group's streams start no cycles, so a graph that chose one of them as its driver would stand still. */
export const NEVER_DRIVES = { 'node.driver': undefined };
