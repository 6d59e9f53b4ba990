// Two stereo paths, a and b, times a gain. Answers a message with its rate, after obeying it.
import { defineNode } from '@pipewire-ts/spa-node';

const NAMES = ['aL', 'aR', 'bL', 'bR'];
const ports = Object.fromEntries(NAMES.map((name) => [name, 'audio']));

export default defineNode({
  name: 'crossing',
  inputs: ports,
  outputs: ports,
  props: { gain: { default: 1, min: 0, max: 1 } },
  create(host) {
    const seen = { rate: 0, repeats: 0, calls: 0 };
    let [lastTime, throws] = [NaN, false];
    return {
      process({ inputs, outputs, props, frames, rate, clock }) {
        seen.rate = rate;
        seen.calls++;
        if (clock.time === lastTime) seen.repeats++;
        lastTime = clock.time;
        for (const name in outputs)
          for (let i = 0; i < frames; i++) outputs[name][i] = inputs[name][i] * props.gain;
        if (throws) throw new RangeError('Asked to.');
      },
      message(order) {
        if (order === 'throw') throws = true;
        if (order === 'fail') host.fail(new RangeError('Gave up.'));
        if (order === 'remove') host.removePort('bL');
        host.postMessage(seen);
      },
    };
  },
});
