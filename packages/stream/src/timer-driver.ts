import type { Core, Props } from '@pipewire-ts/client';
import { liveSession } from '@pipewire-ts/client/internal';
import { TimerNode } from '@pipewire-ts/engine';
import { LocalNode, type LocalNodeEvents } from './host/local-node.js';
import { checkNodeOptions, nodeProps, type NodeOptions } from './host/node-options.js';

/** A clock for nodes that are linked to no device. */
export class TimerDriver extends LocalNode<LocalNodeEvents> {
  readonly #options: NodeOptions;

  /** @internal */
  constructor(core: Core, options: NodeOptions) {
    super(core, new TimerNode());
    this.#options = options;
  }

  /** @internal */
  protected describe(): Promise<Props> {
    return Promise.resolve(
      nodeProps({ 'node.name': 'timer-driver' }, { ...this.#options, driver: 'timer' }),
    );
  }
}

/**
 * Adds a driver without ports, which runs no JavaScript. It drives the nodes of its `node.group`,
 * and groups without a driver if its `priority.driver` is the highest.
 */
export async function openTimerDriver(
  core: Core,
  options: Omit<NodeOptions, 'driver'> = {},
): Promise<TimerDriver> {
  liveSession(core);
  checkNodeOptions(options);
  return new TimerDriver(core, options).open(options);
}
