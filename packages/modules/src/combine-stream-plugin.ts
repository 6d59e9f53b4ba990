// The realtime part of combine-stream: carries each channel between the combined node and a branch.
import { defineNode, type AddedPort } from '@pipewire-ts/spa-node';
import { DelayLine } from './combine-stream/delay-line.js';
import {
  branchPort,
  combinedPort,
  type CombinerArgs,
  type CombinerMessage,
} from './combine-stream/messages.js';

/** One channel of a branch. Without `combined`, the channel is silent or unused. */
interface Path {
  branch: number;
  port: AddedPort<Float32Array>;
  combined?: AddedPort<Float32Array>;
  delay: DelayLine;
  seconds: number;
}

export default defineNode({
  name: 'combine-stream',
  create(host) {
    const { splits, channels } = host.args as CombinerArgs;
    const combinedPorts = Array.from({ length: channels }, (_, channel) =>
      host.addPort(splits ? 'input' : 'output', combinedPort(channel), 'audio'),
    );
    let paths: Path[] = [];
    return {
      process({ rate }) {
        for (let i = 0; i < paths.length; i++) {
          const { port, combined, delay, seconds } = paths[i];
          if (!combined) continue;
          delay.setFrames(Math.round(seconds * rate));
          if (splits) delay.addTo(port.data, combined.data);
          else delay.addTo(combined.data, port.data);
        }
      },
      pause() {
        for (const { delay } of paths) delay.clear();
      },
      message(data) {
        const message = data as CombinerMessage;
        const { branch } = message;
        const own = paths.filter((path) => path.branch === branch);
        if (message.type === 'add') {
          message.sources.forEach((source, channel) => {
            const port = host.addPort(
              splits ? 'output' : 'input',
              branchPort(branch, channel),
              'audio',
            );
            paths.push({
              branch,
              port,
              combined: combinedPorts[source],
              delay: new DelayLine(),
              seconds: 0,
            });
          });
        } else if (message.type === 'delay') {
          for (const path of own) path.seconds = message.seconds;
        } else {
          for (const { port } of own) port.remove();
          paths = paths.filter((path) => path.branch !== branch);
        }
      },
    };
  },
});
