import { getHeapSpaceStatistics } from 'node:v8';
import { defineNode } from '@pipewire-ts/spa-node';

const youngBytes = () =>
  getHeapSpaceStatistics().find((space) => space.space_name === 'new_space').space_used_size;

// Uses each kind of port without allocating, and tells how its young heap has grown in 1,000 cycles.
export default defineNode({
  name: 'frugal',
  inputs: { audio: 'audio', midi: 'midi' },
  outputs: {
    sound: 'audio',
    notes: 'midi',
    video: { kind: 'video', formats: [{ format: 'RGBA', width: 8, height: 8 }] },
  },
  create(host) {
    const note = Uint8Array.of(0x90, 60, 1);
    let [cycles, before] = [0, 0];
    return {
      process({ inputs, outputs }) {
        outputs.sound.set(inputs.audio);
        outputs.notes.send(note, 1);
        outputs.video.begin()?.planes[0].data.fill(1);
        if (++cycles % 1000 !== 0) return;
        const now = youngBytes();
        host.postMessage(now - before);
        before = youngBytes();
      },
    };
  },
});
