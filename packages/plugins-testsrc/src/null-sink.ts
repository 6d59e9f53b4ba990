import { defineNode } from '@pipewire-ts/spa-node';
import { pcmPort } from './pcm-port.js';

/**
 * `testsrc.null-sink`: a sink that takes audio in real time and drops it. Its args are `channels`
 * (2 by default) and `rate` in Hz (the graph's by default).
 */
export default defineNode({
  name: 'testsrc.null-sink',
  description: 'Null sink',
  nodeProps: { 'media.class': 'Audio/Sink' },
  driver: 'timer',
  create(host) {
    host.addPort('input', 'in', pcmPort(host.args));
    return { process(): void {} };
  },
});
