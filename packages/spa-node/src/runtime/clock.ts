// The cycle's numbers as a plugin reads them. They are getters, so that unused ones cost nothing.
import {
  CLOCK_BYTES,
  CLOCK_FIELDS as FIELD,
  CLOCK_WORDS as WORD,
} from '@pipewire-ts/native-core/internal';
import type { PluginClock, PluginTransport } from '../plugin/node-types.js';

export const TRANSPORT_STATES = ['stopped', 'starting', 'running'] as const;

/**
 * The clock's values, which the native cycle writes. Reading `words` never allocates, while reading
 * `fields` does until V8 has optimised the code.
 */
export class CycleFacts {
  readonly fields = new Float64Array(new SharedArrayBuffer(CLOCK_BYTES));
  readonly words = new Int32Array(this.fields.buffer);
}

export class Clock implements PluginClock {
  readonly #facts: CycleFacts;

  constructor(facts: CycleFacts) {
    this.#facts = facts;
  }

  get time(): number {
    return this.#facts.fields[FIELD.time];
  }

  get position(): number {
    return this.#facts.fields[FIELD.position];
  }

  get rate(): number {
    return this.#facts.words[WORD.graphRate];
  }

  get quantum(): number {
    return this.#facts.words[WORD.quantum];
  }

  get driving(): boolean {
    return this.#facts.words[WORD.driving] === 1;
  }
}

export class Transport implements PluginTransport {
  readonly #facts: CycleFacts;

  constructor(facts: CycleFacts) {
    this.#facts = facts;
  }

  get state(): PluginTransport['state'] {
    return TRANSPORT_STATES[this.#facts.words[WORD.transportState]];
  }

  get position(): number {
    return this.#facts.fields[FIELD.transportPosition];
  }

  get bpm(): number {
    return this.#facts.fields[FIELD.bpm];
  }

  get beat(): number {
    return this.#facts.fields[FIELD.beat];
  }

  get beatsPerBar(): number {
    return this.#facts.fields[FIELD.beatsPerBar];
  }
}
