// The columns of pw-profiler's log.
import { MAX_FOLLOWERS, type FollowerTiming, type Timing } from './timing.js';

/** Beyond this many periods a cycle counts as late, and is logged as lasting `LATE_MARK`. */
const LATE = 1.3;
const LATE_MARK = 1.4;
const ABSENT = Array<string>(8).fill(' ');

const positive = (time: number): string => Math.max(time, 0).toFixed(3);

function followerColumns({ id, status, signal, awake, finish }: FollowerTiming): unknown[] {
  const wait = signal >= 0 ? awake - signal : 0;
  const busy = awake > 0 ? finish - awake : 0;
  return [id, ...[signal, awake, finish, wait, busy].map(positive), status, 0];
}

export function logLine({ period, busy, delay, expected, followers }: Timing): string {
  const late = Math.max(period, busy) > expected * LATE;
  const columns: unknown[] = [
    ...[period, busy].map((time) => positive(late ? expected * LATE_MARK : time)),
    ...[delay, expected].map((time) => time.toFixed(3)),
  ];
  for (let index = 0; index < MAX_FOLLOWERS; index++) {
    const follower = followers[index];
    columns.push(...(follower ? followerColumns(follower) : ABSENT));
  }
  return `${columns.join('\t')}\t\n`;
}
