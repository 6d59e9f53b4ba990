// A measurement as lines for a terminal of 80 columns.
import { acrossOf, FREQUENCY_MARKS, gainScaleOf, shortHertz, STEPS } from './axes.js';
import type { Measurement } from './measure.js';

const [MARGIN, COLUMNS, ROWS] = [7, 70, 2 * STEPS + 1];
/** The bit of each of a Braille character's 4 × 2 dots. */
const DOTS = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];
const OCTAVES = Array.from({ length: 10 }, (_, i) => 1000 * 2 ** (i - 5));

const dotColumnOf = (hz: number): number => Math.round(acrossOf(hz) * (2 * COLUMNS - 1));

function signed(decibels: number, digits: number): string {
  const rounded = Number(Math.max(decibels, -999).toFixed(digits));
  return (rounded > 0 ? '+' : '') + rounded.toFixed(digits);
}

function plotLines(frequencies: number[], decibels: number[]): string[] {
  const { marks, downOf } = gainScaleOf(decibels);
  const cells = Array.from({ length: ROWS }, () => new Uint8Array(COLUMNS));
  // A row's label stands for the second of its four rows of dots.
  const dotRows = decibels.map((gain) => 1 + Math.round(downOf(gain) * 4 * (ROWS - 1)));
  dotRows.forEach((row, i) => {
    const [x, before] = [dotColumnOf(frequencies[i]), dotRows[i - 1] ?? row];
    for (let y = Math.min(row, before + 1); y <= Math.max(row, before - 1); y++)
      cells[y >> 2][x >> 1] |= DOTS[2 * (y & 3) + (x & 1)];
  });
  const rows = cells.map((row, index) => {
    const mark = marks[index / 2];
    const label = mark === undefined ? '│' : `${signed(mark, 0)} ┤`;
    const dots = Array.from(row, (bits) => (bits ? String.fromCharCode(0x2800 + bits) : ' '));
    return (label.padStart(MARGIN) + dots.join('')).trimEnd();
  });
  const columns = FREQUENCY_MARKS.map((hz) => dotColumnOf(hz) >> 1);
  const axis = Array.from({ length: COLUMNS }, (_, x) => (columns.includes(x) ? '┬' : '─'));
  const labels = FREQUENCY_MARKS.map(shortHertz).reduce(
    (line, label, i) => line.padEnd(MARGIN + columns[i] - (label.length >> 1)) + label,
    '',
  );
  return [...rows, '└'.padStart(MARGIN) + axis.join(''), labels];
}

function tableLines(frequencies: number[], decibels: number[]): string[] {
  const octaves = OCTAVES.filter((hz) => frequencies.includes(hz));
  const row = (unit: string, cells: string[]): string =>
    unit.padStart(MARGIN - 2) + cells.map((cell) => cell.padStart(7)).join('');
  const gains = octaves.map((hz) => signed(decibels[frequencies.indexOf(hz)], 1));
  return [row('Hz', octaves.map(shortHertz)), row('dB', gains)];
}

/** One line for each node. */
function controlLines(controls: Record<string, number>): string[] {
  const nodes = new Map<string, string[]>();
  for (const [name, value] of Object.entries(controls)) {
    const node = name.slice(0, name.indexOf(':') + 1);
    const setting = `${name.slice(node.length)} = ${Number(value.toPrecision(6))}`;
    nodes.set(node, [...(nodes.get(node) ?? []), setting]);
  }
  const lines = [...nodes].map(
    ([node, settings]) => `  ${`${node} ${settings.join(', ')}`.trim()}`,
  );
  return lines.length > 0 ? ['controls:', ...lines] : [];
}

export function textOf({ title, notes, controls, frequencies, curves }: Measurement): string[] {
  const plots = curves.flatMap(({ paths, decibels }) => [
    '',
    paths.join(', '),
    ...plotLines(frequencies, decibels),
    ...tableLines(frequencies, decibels),
  ]);
  return [title, ...notes, ...controlLines(controls), ...plots];
}
