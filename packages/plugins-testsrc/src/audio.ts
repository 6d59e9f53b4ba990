import { defineNode } from '@pipewire-ts/spa-node';
import { pcmPort } from './pcm-port.js';
import { Random } from './random.js';

/**
 * `testsrc.audio`: a source of a sine, a square or white noise, the same on all channels. Its args
 * are `channels` (2 by default) and `rate` in Hz (the graph's by default).
 */
export default defineNode({
  name: 'testsrc.audio',
  description: 'Audio test source',
  nodeProps: { 'media.class': 'Audio/Source' },
  driver: 'timer',
  props: {
    wave: { default: 'sine', values: ['sine', 'square', 'noise'] },
    frequency: { default: 440, min: 0, max: 384_000, description: 'In Hz' },
    amplitude: { default: 0.5, min: 0, max: 1, description: 'The peak, of full scale' },
  },
  create(host) {
    const port = host.addPort('output', 'out', pcmPort(host.args));
    const random = new Random();
    // In turns. A closure's own variable would be boxed anew for each sample.
    const phase = new Float64Array(1);
    let view: DataView | undefined;
    return {
      process({ props: { wave, frequency, amplitude }, frames, rate }): void {
        const { buffer, byteOffset, length } = port.data;
        if (view?.buffer !== buffer) view = new DataView(buffer);
        const frameBytes = length / frames;
        for (let at = byteOffset; at < byteOffset + length;) {
          let value = phase[0] < 0.5 ? 1 : -1;
          if (wave === 'sine') value = Math.sin(2 * Math.PI * phase[0]);
          if (wave === 'noise') value = (random.next() + 0.5) / 2 ** 23 - 1;
          phase[0] = (phase[0] + frequency / rate) % 1;
          for (const end = at + frameBytes; at < end; at += 4)
            view.setFloat32(at, amplitude * value, true);
        }
      },
    };
  },
});
