// The records of pw-profiler --json. JSON.stringify cannot write their 64-bit numbers.
import type { Block, Cycle } from '../cycles.js';
import { quoteJson } from '../report.js';

const STATUSES = ['not-triggered', 'triggered', 'awake', 'finished', 'inactive'];
const TRANSPORTS = ['stopped', 'starting', 'running'];

export const JSON_START = '[';
/** Every record ends in a comma, so an empty one comes last. */
export const JSON_END = '{ } ]\n';

const text = (value = ''): string => quoteJson(value);
const whole = (value: bigint | number = 0): string =>
  String(typeof value === 'bigint' ? BigInt.asUintN(64, value) : value >>> 0);
const real = (value = 0): string => (Number.isFinite(value) ? Math.fround(value) : 0).toFixed(6);
const fraction = ({ num, denom } = { num: 0, denom: 0 }): string => `"${num}/${denom}"`;
const named = (names: string[], index = 0): string => text(names[index] ?? 'unknown');

function record(type: string, fields: Record<string, string>): string {
  const members = Object.entries(fields).map(([key, value]) => `"${key}": ${value}`);
  return `{ "type": "${type}", ${members.join(', ')} },\n`;
}

function clockFields(clock: NonNullable<Cycle['clock']>): Record<string, string> {
  return {
    id: whole(clock.id),
    name: text(clock.name),
    nsec: whole(clock.nsec),
    rate: fraction(clock.rate),
    position: whole(clock.position),
    duration: whole(clock.duration),
    delay: whole(clock.delay),
    diff: real(clock.rateDiff),
    next_nsec: whole(clock.nextNsec),
  };
}

function blockFields(block: Block): Record<string, string> {
  return {
    id: whole(block.id),
    name: text(block.name),
    prev: whole(block.previousSignal),
    signal: whole(block.signal),
    awake: whole(block.awake),
    finish: whole(block.finish),
    status: named(STATUSES, block.status),
    latency: fraction(block.latency),
    xrun_count: whole(block.xruns),
  };
}

export function jsonLines(cycle: Cycle): string {
  const { info = {}, clock = {}, driverBlock = {}, followerBlock = [], followerClock = [] } = cycle;
  return [
    record('info', {
      count: whole(info.counter),
      cpu_load0: real(info.loadFast),
      cpu_load1: real(info.loadMedium),
      cpu_load2: real(info.loadSlow),
    }),
    record('clock', {
      flags: whole(clock.flags),
      ...clockFields(clock),
      transport: named(TRANSPORTS, clock.transportState),
      cycle: whole(clock.cycle),
      xrun: whole(clock.xrunDuration),
    }),
    record('driver', blockFields(driverBlock)),
    ...followerBlock.map((block) => record('follower', blockFields(block))),
    ...followerClock.map((own) =>
      record('followerClock', { ...clockFields(own), xrun: whole(own.xrunDuration) }),
    ),
  ].join('');
}
