import { bool, double, float, fraction, int, long, string } from './fields.js';
import { objectType } from './object-type.js';
import { tuple } from './struct-fields.js';

const clock = {
  id: int,
  name: string,
  nsec: long,
  rate: fraction,
  position: long,
  duration: long,
  delay: long,
  rateDiff: double,
  nextNsec: long,
};
const block = {
  id: int,
  name: string,
  previousSignal: long,
  signal: long,
  awake: long,
  finish: long,
  status: int,
  latency: fraction,
  xruns: int,
};

export const profiler = objectType(0x4000a, 'Profiler', {
  info: [
    0x10001,
    tuple({ counter: long, loadFast: float, loadMedium: float, loadSlow: float, xruns: int }),
  ],
  clock: [
    0x10002,
    tuple({ flags: int, ...clock, transportState: int, cycle: int, xrunDuration: long }),
  ],
  driverBlock: [0x10003, tuple(block)],
  followerBlock: [0x20001, tuple({ ...block, async: bool }), 'list'],
  followerClock: [0x20002, tuple({ ...clock, xrunDuration: long }), 'list'],
});
