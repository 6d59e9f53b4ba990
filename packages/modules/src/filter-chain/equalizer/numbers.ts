// Numbers as the locales of REW and Equalizer APO write them.
import { quote, type Line } from './lines.js';

/** The source of a pattern that takes all that may belong to a number. */
export const NUMBER = String.raw`[-+−–]?[\d.,]+(?:e[-+]?\d+)?`;

/** A number without thousands, with either decimal mark. */
export function readNumber(text: string, name: string, limit: number, line: Line): number {
  const value = Number(text.replace(',', '.').replace(/[−–]/, '-'));
  if (Math.abs(value) <= limit) return value;
  throw line.error(`Expected a number of at most ${limit} for ${name}, but found ${quote(text)}.`);
}

/** The decimal mark of these lines' gains and widths, if they have one and agree. */
export function decimalMarkOf(lines: Line[]): string | undefined {
  const pattern = /\b(?:preamp ?:|gain|q|oct) ?[-+−–]?\d*([.,])\d/gi;
  const marks = new Set(lines.flatMap(({ text }) => [...text.matchAll(pattern)].map((m) => m[1])));
  return marks.size === 1 ? [...marks][0] : undefined;
}

/**
 * Spells a frequency in Hz without thousands. `1,250` and `1.250` can each mean two things, so the
 * line's or else the file's other numbers decide. `105.125` cannot, as no filter is at 105 kHz.
 */
export function withoutThousands(text: string, line: Line, fileMark?: string): string {
  const digits = text.replace(/[ '’]/g, '');
  const [, whole, mark, thousand, rest] =
    /^([1-9]\d?)([.,])(\d{3})((?!\2)[.,]\d*)?$/.exec(digits) ?? [];
  if (!whole) return digits;
  if (rest) return whole + thousand + rest;
  const decimalMark = decimalMarkOf([line]) ?? fileMark;
  if (decimalMark) return mark === decimalMark ? digits : whole + thousand;
  const choices = `${whole}${thousand} or ${Number(`${whole}.${thousand}`)}`;
  throw line.error(
    `The frequency ${text} could be ${choices} Hz. Write it without a thousands separator, and with fewer or more than three decimals.`,
  );
}
