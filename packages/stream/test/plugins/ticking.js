import { defineNode } from '@pipewire-ts/spa-node';

// A sound card of sorts: a counter in big-endian samples, which drives from a timer of its own.
export default defineNode({
  name: 'ticking',
  driver: 'self',
  nodeProps: { 'media.class': 'Audio/Source' },
  outputs: {
    pcm: {
      kind: 'pcm',
      formats: [{ format: 'S16BE', rate: [44100, 48000], channels: { ideal: 1, max: 4 } }],
    },
  },
  create(host) {
    let [count, period] = [0, 0];
    const timer = host.createTimer(() => host.startCycle() && timer.setAt(host.now() + period));
    return {
      formatChanged: (port, format) => host.postMessage(format),
      start({ driving, quantum, rate }) {
        period = quantum / rate;
        if (driving) timer.setAt(host.now());
      },
      pause: () => timer.stop(),
      process({ outputs: { pcm } }) {
        for (let i = 0; i < pcm.length; i += 2) {
          count = (count % 32767) + 1;
          pcm[i] = count >> 8;
          pcm[i + 1] = count;
        }
      },
    };
  },
});
