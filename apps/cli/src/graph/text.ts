// How the stock tools spell values in their listings.
import type { Global, Permission } from '@pipewire-ts/client';
import { plain } from '../report.js';

/** Another client's text. A script gets its tabs and line breaks as they are; a terminal does not. */
export function text(value: string | null): string {
  if (value === null) return '(null)';
  return process.stdout.isTTY ? plain(value) : value.replace(/[^\t\n]+/g, plain);
}

export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** A number as C's `%f` prints it. */
export function fixed(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', 'inf').toLowerCase();
  if (Math.abs(value) >= 1e21) return `${BigInt(value)}.000000`;
  if (Object.is(value, -0)) return '-0.000000';
  // Only an odd number of 128ths lies halfway, and C then rounds to the even digit.
  const roundsDown = Math.abs(value * 128) % 4 === 1;
  return roundsDown ? value.toFixed(7).slice(0, -1) : value.toFixed(6);
}

export const hex32 = (value: number): string => (value >>> 0).toString(16).padStart(8, '0');

export const fullType = (type: string): string =>
  type.includes(':') ? type : `PipeWire:Interface:${type}`;

/** In the stock order, with each one's bit. */
export const PERMISSION_BITS: readonly (readonly [Permission, number])[] = [
  ['read', 0o400],
  ['write', 0o200],
  ['execute', 0o100],
  ['metadata', 0o10],
  ['link', 0o20],
];

/** Such as `rwxm-`. */
export function permissionLetters(permissions: Global['permissions']): string {
  const letter = (name: Permission): string => (name === 'execute' ? 'x' : name[0]);
  return PERMISSION_BITS.map(([name]) => (permissions.includes(name) ? letter(name) : '-')).join(
    '',
  );
}
