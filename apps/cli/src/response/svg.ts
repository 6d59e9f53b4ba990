// Measurements as one picture, with a panel for each curve.
import { plain } from '../report.js';
import { acrossOf, FREQUENCY_MARKS, gainScaleOf, shortHertz } from './axes.js';
import type { Curve, Measurement } from './measure.js';

const [LEFT, WIDTH, HEIGHT, RIGHT, LINE] = [64, 720, 216, 36, 20];

/** XML has no way to write control codes, U+FFFE or U+FFFF. */
const escaped = (text: string): string =>
  plain(text)
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

const text = (x: string | number, y: string | number, words: string, style = ''): string =>
  `<text x="${x}" y="${y}"${style}>${escaped(words)}</text>`;

function panel(top: number, frequencies: number[], { decibels }: Curve): string[] {
  const { marks, downOf } = gainScaleOf(decibels);
  const x = (hz: number): string => (LEFT + WIDTH * acrossOf(hz)).toFixed(2);
  const y = (gain: number): string => (top + HEIGHT * downOf(gain)).toFixed(2);
  const grid = [
    ...FREQUENCY_MARKS.map((hz) => `M${x(hz)} ${top}v${HEIGHT}`),
    ...marks.map((gain) => `M${LEFT} ${y(gain)}h${WIDTH}`),
  ];
  const points = frequencies.map((hz, i) => `${x(hz)},${y(decibels[i])}`);
  return [
    `<path d="${grid.join('')}" stroke="#ddd"/>`,
    ...marks.map((gain) => text(LEFT - 6, y(gain), `${gain} dB`, ' dy="4" text-anchor="end"')),
    ...FREQUENCY_MARKS.map((hz) =>
      text(
        x(hz),
        top + HEIGHT + LINE,
        `${shortHertz(hz)}Hz`.replace(/\d+/, '$& '),
        ' text-anchor="middle"',
      ),
    ),
    `<polyline points="${points.join(' ')}" fill="none" stroke="#0072b2" stroke-width="2"/>`,
  ];
}

export function svgOf(measurements: Measurement[]): string {
  const parts: string[] = [];
  let y = 0;
  for (const { title, notes, frequencies, curves } of measurements) {
    parts.push(text(8, (y += 1.5 * LINE), title, ' font-size="15" font-weight="bold"'));
    for (const note of notes) parts.push(text(8, (y += LINE), note));
    for (const curve of curves) {
      parts.push(text(LEFT, (y += 1.5 * LINE), curve.paths.join(', '), ' font-weight="bold"'));
      parts.push(...panel(y + LINE / 2, frequencies, curve));
      y += HEIGHT + 1.5 * LINE;
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + RIGHT}" height="${y + LINE}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
${parts.join('\n')}
</svg>
`;
}
