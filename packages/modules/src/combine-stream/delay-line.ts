/** Makes one channel late by a number of frames. Only a change of that number allocates. */
export class DelayLine {
  #past = new Float32Array(0);
  #oldest = 0;

  /** Keeps the newest of the frames that it holds. */
  setFrames(frames: number): void {
    const old = this.#past;
    if (frames === old.length) return;
    this.#past = new Float32Array(frames);
    for (let age = 1; age <= Math.min(frames, old.length); age++)
      this.#past[frames - age] = old[(this.#oldest - age + old.length) % old.length];
    this.#oldest = 0;
  }

  clear(): void {
    this.#past.fill(0);
  }

  /** Takes `input`, and adds the delayed frames to `output`. */
  addTo(output: Float32Array, input: Float32Array): void {
    const past = this.#past;
    if (past.length === 0) {
      for (let i = 0; i < output.length; i++) output[i] += input[i];
      return;
    }
    let at = this.#oldest;
    for (let i = 0; i < output.length; i++) {
      output[i] += past[at];
      past[at] = input[i];
      if (++at === past.length) at = 0;
    }
    this.#oldest = at;
  }
}
