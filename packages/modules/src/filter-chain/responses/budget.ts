// Each response has a limit of its own, but a short config can ask for thousands of them.
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { NodeContext } from '../node-type.js';

type Spender = (context: NodeContext, amount: number) => void;

function budget(limit: number, what: string): Spender {
  const spent = new WeakMap<NodeContext, number>();
  return (context, amount) => {
    const total = (spent.get(context) ?? 0) + amount;
    spent.set(context, total);
    if (total > limit)
      throw new PipeWireError('ERR_OVERFLOW', `A graph may have ${limit} ${what} in all.`);
  };
}

/** Counts the frames of a graph's responses, in all of its copies. */
export const spendFrames = budget(2 ** 26, 'frames of responses');
/** Counts the samples of the files that a graph reads. */
export const spendSamples = budget(2 ** 27, 'samples in its files');
