import type { Core, Props } from '@pipewire-ts/client';
import { liveSession } from '@pipewire-ts/client/internal';
import { TimerNode } from '@pipewire-ts/engine';
import type { LocalNodeEvents } from './host/events.js';
import { LifeCycle } from './host/life-cycle.js';
import { LocalNode } from './host/local-node.js';
import { checkNodeOptions, nodeProps, type NodeOptions } from './host/node-options.js';

/** A clock for nodes that are linked to no device. */
export class TimerDriver extends LocalNode<LocalNodeEvents> {}

/**
 * Adds a driver without ports, which runs no JavaScript. It drives the nodes of its `node.group`,
 * and also groups without a driver if its `priority.driver` is the highest.
 * @example
 * ```ts
 * const clock = await openTimerDriver(core, { name: 'clock', props: { 'node.group': 'offline' } });
 * console.log(clock.driving);
 * ```
 */
export async function openTimerDriver(
  core: Core,
  options: Omit<NodeOptions, 'driver'> = {},
): Promise<TimerDriver> {
  liveSession(core);
  checkNodeOptions(options);
  const life = new LifeCycle(core, new TimerNode());
  const describe = (): Props =>
    nodeProps({ 'node.name': 'timer-driver' }, { ...options, driver: 'timer' });
  await life.open(options, () => life.enter(describe));
  return new TimerDriver(life);
}
