import { defineNode } from '@pipewire-ts/spa-node';

// Tells its owner of all that happens to it, and calls the host's methods as it is told.
export default defineNode({
  name: 'probe',
  inputs: { in: 'audio' },
  outputs: { out: 'audio' },
  props: {
    level: { default: 0.25, min: 0, max: 1, id: 'volume' },
    steps: { default: 3, min: 1, max: 8, integer: true },
    on: { default: true },
    wave: { default: 'sine', values: ['sine', 'square'], description: 'Wave' },
  },
  create(host) {
    const say = (...words) => host.postMessage(words);
    const extra = [];
    let wantsClock = false;
    say('create', host.args);
    return {
      process({ inputs, outputs, clock, transport }) {
        outputs.out.set(inputs.in);
        for (const port of extra) port.data.fill(0.25);
        if (wantsClock)
          say('clock', host.now(), clock.time, clock.position, clock.quantum, transport.state);
        wantsClock = false;
      },
      start: ({ rate, quantum, driving }) => say('start', rate, quantum, driving),
      pause: () => say('pause'),
      suspend: () => say('suspend'),
      propsChanged: (changes) => say('props', changes),
      paramChanged: (name, value) => say('param', name, value),
      message([method, ...args]) {
        if (method === 'clock') wantsClock = true;
        else if (method === 'grow') extra.push(host.addPort('output', ...args, 'audio'));
        else if (method === 'shrink') extra.shift().remove();
        else if (method === 'fail')
          host.fail(Object.assign(new Error('Unplugged'), { code: 'ENODEV' }));
        else host[method](...args);
      },
    };
  },
});
