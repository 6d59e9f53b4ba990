// The columns are pw-top's, to the character.
import { defaultOf, type Param } from '@pipewire-ts/client';
import { quantumOf } from '../cycles.js';
import { plain } from '../report.js';
import { errorsOf, type Nodes, type Row } from './nodes.js';

export const HEADER =
  'S   ID  QUANT   RATE    WAIT    BUSY   W/Q   B/Q  ERR FORMAT           NAME ';
const NAME_KEYS = ['node.name', 'node.description', 'application.name', 'media.name'];
const MAX_NAME = 128;
/** The letter of a running node, by the state of its transport: stopped, starting or rolling. */
const RUNNING = 'RtT';

/** Nanoseconds; or `+++` for a step that has not ended, and `---` for one that has not begun. */
type Span = number | '+++' | '---';

function span(start = 0n, end = 0n, previousCycle = 0n): Span {
  if (end >= start) return Number(end - start);
  return start > previousCycle ? '+++' : '---';
}

function timeText(time: Span): string {
  if (typeof time === 'string') return `   ${time} `;
  const [scale, unit] = time < 1e6 ? [1e3, 'us'] : time < 1e9 ? [1e6, 'ms'] : [1e9, 's'];
  return (time / scale).toFixed(1).padStart(5) + unit;
}

function shareText(time: Span, quantum: number): string {
  if (typeof time === 'string') return ` ${time} `;
  return quantum ? (time / quantum).toFixed(2).padStart(5) : ' ??? ';
}

function formatText(format: Param<'Format'> | undefined): string {
  const fields = (format ?? {}) as Record<string, unknown>;
  const field = <Value = string | number>(key: string): Value | undefined =>
    defaultOf(fields[key]) as Value | undefined;
  const [channels, rate] = ['channels', 'rate'].map((key) => field<number>(key) ?? 0);
  const { width = 0, height = 0 } = field<{ width: number; height: number }>('size') ?? {};
  // Our names of little-endian formats have no suffix.
  const name = String(field('format') ?? 'UNKNOWN')
    .replace(/^[SUF]\d\d(_32)?$/, '$&LE')
    .slice(0, 6);
  switch (`${field('mediaType')}/${field('mediaSubtype')}`) {
    case 'audio/raw':
      return `${name.padStart(6)} ${channels} ${rate}`;
    case 'audio/dsd':
      return `DSD${Math.floor((8 * rate) / 44100)} ${channels} `;
    case 'audio/iec958':
      return `IEC958 ${String(field('iec958Codec')).slice(0, 2)} ${rate}`;
    case 'video/raw':
      return `${name.padStart(6)} ${width}x${height}`;
    case 'video/mjpg':
      return `MJPG ${width}x${height}`;
    case 'video/h264':
      return `H264 ${width}x${height}`;
    case 'application/control':
      return 'CONTROL';
    default:
      return '';
  }
}

function stateLetter({ proxy, cycle }: Row): string {
  const { state } = proxy.info;
  if (state === 'running') return RUNNING[cycle?.clock?.transportState ?? 0] ?? 'R';
  return typeof state === 'string' ? state[0].toUpperCase() : '!';
}

function line(row: Row, follows: boolean): string {
  const { id, state, props } = row.proxy.info;
  const active = state === 'running' || state === 'idle';
  const { cycle = {}, block = {} } = active ? row : {};
  const { duration = 0n, rate = { num: 0, denom: 0 } } = cycle.clock ?? {};
  const drives = cycle.driverBlock === block;
  const latency = drives ? { num: Number(duration) * rate.num, denom: rate.denom } : block.latency;
  const { previousSignal, signal, awake, finish } = block;
  const times: Span[] = active
    ? [span(signal, awake, previousSignal), span(awake, finish, previousSignal)]
    : ['---', '---'];
  const name = NAME_KEYS.map((key) => props[key]).find((text) => text !== undefined) ?? String(id);
  return [
    stateLetter(row),
    String(id).padStart(4),
    String(latency?.num ?? 0).padStart(6),
    String(latency?.denom ?? 0).padStart(6),
    ...times.map(timeText),
    ...times.map((time) => shareText(time, quantumOf(cycle))),
    ` ${String(errorsOf(row) - row.cleared).padStart(3)}`,
    (active ? formatText(row.format) : '').slice(0, 16).padStart(16),
    (follows ? (row.block?.async ? ' = ' : ' + ') : '') + plain(name.slice(0, MAX_NAME)),
  ].join(' ');
}

/** A line for each node, with followers under their driver. */
export function tableLines(nodes: Nodes): string[] {
  return [...nodes.groups()].flatMap(([driver, followers]) => [
    line(driver, false),
    ...followers.map((follower) => line(follower, true)),
  ]);
}
