// Draws docs/performance.svg from the rows of docs/performance.md that have a ratio and a goal.
import { readFileSync, writeFileSync } from 'node:fs';

const [LABELS, UNIT, ROW, TOP, LONGEST] = [350, 200, 17, 34, 2.5];
const page = (ending) => new URL(`../docs/performance.${ending}`, import.meta.url);

function rowsOf(table) {
  const cellsOf = (line) => line.split('|').map((cell) => cell.trim());
  const [head, , ...rows] = table.split('\n').map(cellsOf);
  return rows
    .map((cells) => ({
      label: cells[1].replaceAll('`', ''),
      ratio: Number(cells[head.indexOf('Ratio')]),
      goal: Number(/^[\d.]+(?=$|,)/.exec(cells[head.indexOf('Goal')])?.[0]),
    }))
    .filter(({ ratio, goal }) => ratio && goal);
}

/** An SVG with a bar for each ratio, and a mark at its goal. */
function chartOf(ratios) {
  const x = (ratio) => (LABELS + UNIT * Math.min(ratio, LONGEST)).toFixed(1);
  const [width, height] = [LABELS + UNIT * LONGEST + 50, TOP + ROW * ratios.length + 8];
  const rows = ratios.map(({ label, ratio, goal }, i) => {
    const y = TOP + ROW * i;
    return `<text x="${LABELS - 6}" y="${y + 11}" text-anchor="end">${label}</text>
<path d="M${LABELS} ${y + 7}H${x(ratio)}" stroke-width="11" stroke="${ratio > goal ? '#d55e00' : '#0072b2'}"/>
<path d="M${x(goal)} ${y}v14" stroke-width="2" stroke="#000"/><text x="${width - 40}" y="${y + 11}">${ratio.toFixed(2)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="11">
<rect width="100%" height="100%" fill="#fff"/>
<text x="8" y="18" font-size="13">Our time over the peer's, with default options. Shorter is better; the black mark is the goal, and orange misses it.</text>
<path d="M${x(1)} ${TOP - 6}V${height}" stroke="#bbb"/>
${rows.join('\n')}
</svg>
`;
}

const tables = readFileSync(page('md'), 'utf8').match(/^\|.*(\n\|.*)*/gm);
writeFileSync(page('svg'), chartOf(tables.flatMap(rowsOf)));
