import { FILM_TIME } from './format.js';

const DEFAULT_QUARTER_SECONDS = 0.5;
/** The frame rate that a division calls 29. */
const DROP_FRAME_RATE = 30 / 1.001;

/** Converts between ticks and seconds, from the last change of tempo on. */
export class TickClock {
  #tickSeconds: number;
  #since = { tick: 0, time: 0 };

  /** In a clip, a division is never film time. */
  constructor(
    private readonly division: number,
    private readonly isFilm = division >= FILM_TIME,
  ) {
    const frameRate = 256 - (division >> 8);
    this.#tickSeconds = isFilm
      ? 1 / ((frameRate === 29 ? DROP_FRAME_RATE : frameRate) * (division & 0xff))
      : DEFAULT_QUARTER_SECONDS / division;
  }

  timeOf(tick: number): number {
    return this.#since.time + (tick - this.#since.tick) * this.#tickSeconds;
  }

  tickOf(time: number): number {
    return this.#since.tick + Math.round((time - this.#since.time) / this.#tickSeconds);
  }

  /** Does nothing without `quarterSeconds`, or in film time. */
  setTempo(tick: number, quarterSeconds: number | undefined): void {
    if (quarterSeconds === undefined || this.isFilm) return;
    this.#since = { tick, time: this.timeOf(tick) };
    this.#tickSeconds = quarterSeconds / this.division;
  }
}
