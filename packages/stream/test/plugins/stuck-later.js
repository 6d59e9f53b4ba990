import { defineNode } from '@pipewire-ts/spa-node';

// Reports after each 0.8 s of sound, and hangs in the first cycle after a message.
export default defineNode({
  name: 'stuck-later',
  outputs: { out: 'audio' },
  create(host) {
    let [seconds, hangs] = [0, false];
    return {
      message: () => void (hangs = true),
      process({ frames, rate }) {
        while (hangs);
        if ((seconds += frames / rate) < 0.8) return;
        seconds = 0;
        host.postMessage('alive');
      },
    };
  },
});
