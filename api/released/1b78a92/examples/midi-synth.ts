// A sine for each note that is held: pwts run midi-synth.ts level=0.2
import { defineNode } from '@pipewire-ts/spa-node';

const [NOTE_OFF, NOTE_ON, CONTROL, ALL_NOTES_OFF] = [0x80, 0x90, 0xb0, 123];
const FADE_SECONDS = 0.005;

export default defineNode({
  name: 'example.midi-synth',
  inputs: { notes: 'midi' },
  outputs: { out: 'audio' },
  props: { level: { default: 0.25, min: 0, max: 1, description: 'The peak of the loudest note' } },
  create() {
    const [targets, levels, phases] = [0, 0, 0].map(() => new Float64Array(128));

    function render(out: Float32Array, from: number, to: number, rate: number): void {
      const fade = 1 / (FADE_SECONDS * rate);
      for (let note = 0; note < 128; note++) {
        if (targets[note] === 0 && levels[note] === 0) continue;
        const step = (440 * 2 ** ((note - 69) / 12)) / rate;
        for (let i = from; i < to; i++) {
          levels[note] = Math.min(
            Math.max(targets[note], levels[note] - fade),
            levels[note] + fade,
          );
          out[i] += levels[note] * Math.sin(2 * Math.PI * phases[note]);
          phases[note] = (phases[note] + step) % 1;
        }
      }
    }

    return {
      process({ inputs, outputs, props, frames, rate }): void {
        let done = 0;
        for (let i = 0; i < inputs.notes.length; i++) {
          // Each message takes effect at its own frame.
          const { offset, data } = inputs.notes.at(i);
          render(outputs.out, done, offset, rate);
          done = offset;
          const kind = data[0] & 0xf0;
          if (kind === NOTE_ON) targets[data[1]] = data[2] / 127;
          if (kind === NOTE_OFF) targets[data[1]] = 0;
          if (kind === CONTROL && data[1] === ALL_NOTES_OFF) targets.fill(0);
        }
        render(outputs.out, done, frames, rate);
        for (let i = 0; i < frames; i++) outputs.out[i] *= props.level;
      },
    };
  },
});
