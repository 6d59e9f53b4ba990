import type { StreamNode } from '../graph/stream-node.js';

const [FIRST_LOOK_MS, LAST_LOOK_MS] = [2, 2000];

/**
 * PipeWire 0.3.48 starts a producer without waiting for its consumer, and the first frame then
 * stays on the link unnoticed. So each time the node begins to flow, its cycle is made to check the
 * link, at growing intervals, until a frame comes.
 */
export function lookForFirstFrames(node: StreamNode, frameCount: () => number): void {
  let timer: NodeJS.Timeout | undefined;
  let [flowing, before] = [false, 0];
  const lookAfter = (delay: number): void => {
    timer = setTimeout(() => {
      if (frameCount() > before) return;
      node.nudge();
      if (delay < LAST_LOOK_MS) lookAfter(2 * delay);
    }, delay).unref();
  };
  node.on('committed', () => {
    if (flowing === node.flowing) return;
    flowing = node.flowing;
    clearTimeout(timer);
    if (!flowing) return;
    before = frameCount();
    lookAfter(FIRST_LOOK_MS);
  });
  node.once('closed', () => clearTimeout(timer));
}
