import { defineNode } from '@pipewire-ts/spa-node';

/**
 * `testsrc.timer-driver`: a clock with no ports. It drives the nodes that share its `node.group`,
 * which is `testsrc.timer-driver` by default. The daemon prefers it to a sound card as their driver.
 */
export default defineNode({
  name: 'testsrc.timer-driver',
  description: 'Timer driver',
  nodeProps: { 'node.group': 'testsrc.timer-driver', 'priority.driver': 10_000 },
  driver: 'timer',
  create: () => ({ process(): void {} }),
});
