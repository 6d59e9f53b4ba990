import type { FollowerTiming, Timing } from './timing.js';

/** Beyond this, neighbouring points merge, so that a day takes no more memory than a minute. */
const MAX_POINTS = 2048;

/** One time through all cycles. Each point is the worst of the cycles that it stands for. */
export class Series {
  points: (number | undefined)[] = [];
  worst = -Infinity;
  count = 0;
  sum = 0;

  add(point: number, time: number): void {
    this.points[point] = Math.max(this.points[point] ?? time, time);
    this.worst = Math.max(this.worst, time);
    this.count++;
    this.sum += time;
  }

  halve(): void {
    const merged: Series['points'] = [];
    this.points.forEach((time, point) => {
      merged[point >> 1] = Math.max(merged[point >> 1] ?? time!, time!);
    });
    this.points = merged;
  }
}

export interface FollowerHistory {
  first: FollowerTiming;
  last: FollowerTiming;
  end: Series;
  wait: Series;
  busy: Series;
}

/** What the page shows of a run. */
export class History {
  readonly #all: Series[] = [];
  readonly period = this.#series();
  readonly expected = this.#series();
  readonly delay = this.#series();
  readonly busy = this.#series();
  readonly followers = new Map<number, FollowerHistory>();
  cycles = 0;
  cyclesPerPoint = 1;

  add(timing: Timing): void {
    if (this.cycles === MAX_POINTS * this.cyclesPerPoint) {
      this.cyclesPerPoint *= 2;
      for (const series of this.#all) series.halve();
    }
    const point = Math.floor(this.cycles / this.cyclesPerPoint);
    // The first period may reach back to whenever the driver last ran.
    if (this.cycles++ > 0) this.period.add(point, timing.period);
    this.expected.add(point, timing.expected);
    this.delay.add(point, timing.delay);
    if (timing.busy >= 0) this.busy.add(point, timing.busy);
    timing.followers.forEach((last, index) => last && this.#addFollower(point, index, last));
  }

  #addFollower(point: number, index: number, last: FollowerTiming): void {
    let follower = this.followers.get(index);
    if (!follower) {
      const [end, wait, busy] = [this.#series(), this.#series(), this.#series()];
      this.followers.set(index, (follower = { first: last, last, end, wait, busy }));
    }
    follower.last = last;
    const { signal, awake, finish } = last;
    // Steps out of order are from different cycles: the later one has yet to happen.
    if (awake < signal) return;
    follower.wait.add(point, awake - signal);
    if (finish < awake) return;
    follower.busy.add(point, finish - awake);
    follower.end.add(point, finish - signal);
  }

  #series(): Series {
    const series = new Series();
    this.#all.push(series);
    return series;
  }
}
