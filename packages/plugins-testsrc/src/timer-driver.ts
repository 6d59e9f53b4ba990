import { defineNode } from '@pipewire-ts/spa-node';

/**
 * `testsrc.timer-driver`: a clock with no ports, for the nodes whose `node.group` is the same as its
 * own, `testsrc.timer-driver` by default. It outranks sound cards.
 */
export default defineNode({
  name: 'testsrc.timer-driver',
  description: 'Timer driver',
  nodeProps: { 'node.group': 'testsrc.timer-driver', 'priority.driver': 10_000 },
  driver: 'timer',
  create: () => ({ process(): void {} }),
});
