// Removes noise from a voice with RNNoise, a small neural network that tells speech from the rest.
import { defineNode } from '@pipewire-ts/spa-node';
import { Denoiser } from './noise/denoiser.js';
import { loadRnnoise } from './noise/rnnoise.js';

/** Has the ports `in_0`, `out_0` and so on for `args.channels`, which run at `args.rate`. */
export default defineNode({
  name: 'noise-suppression',
  create(host) {
    const { rate, channels } = host.args as { rate: number; channels: number };
    const rnnoise = loadRnnoise();
    const paths = Array.from({ length: channels }, (_, channel) => ({
      input: host.addPort('input', `in_${channel}`, 'audio'),
      output: host.addPort('output', `out_${channel}`, 'audio'),
      denoiser: new Denoiser(rnnoise, rate),
    }));
    paths[0].denoiser.warmUp();
    host.setLatency({ seconds: paths[0].denoiser.latency / rate });
    return {
      process({ frames }) {
        for (let i = 0; i < paths.length; i++) {
          const { input, output, denoiser } = paths[i];
          denoiser.process(input.data, output.data, frames);
        }
      },
      pause() {
        for (const { denoiser } of paths) denoiser.reset();
      },
      destroy() {
        for (const { denoiser } of paths) denoiser.close();
      },
    };
  },
});
