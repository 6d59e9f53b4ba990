import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'transpose',
  inputs: { in: 'midi' },
  outputs: { out: 'midi' },
  create() {
    const message = new Uint8Array(3);
    return {
      process({ inputs, outputs }) {
        for (let i = 0; i < inputs.in.length; i++) {
          const { data, offset } = inputs.in.at(i);
          if (data.length !== 3) outputs.out.send(data, offset);
          if (data.length !== 3) continue;
          message[0] = data[0];
          message[1] = data[1] + 12;
          message[2] = data[2];
          outputs.out.send(message, offset);
        }
      },
    };
  },
});
