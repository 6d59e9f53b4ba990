// Prints results as Markdown tables.
export const median = (list) => list.toSorted((a, b) => a - b)[list.length >> 1];
export const percentile = (list, part) =>
  list.toSorted((a, b) => a - b)[Math.floor(part * (list.length - 1))];

const figure = (value) =>
  value >= 1000 || Number.isInteger(value) ? value.toFixed(0) : value.toPrecision(3);

/** The median, with the lowest and highest. */
export const summary = (list) =>
  `${figure(median(list))} (${figure(Math.min(...list))} to ${figure(Math.max(...list))})`;

export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function printHead(...cells) {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => '---'));
}

export const printComparisonHead = (title) => printHead(title, 'pipewire-ts', 'C', 'Ratio', 'Goal');

/** Less is better on both sides. `goal` is the highest ratio that meets it. */
export function printComparison(label, ours, theirs, goal, ...otherCells) {
  const ratio = median(ours) / median(theirs);
  const verdict = goal === undefined ? '' : `${goal.toFixed(2)}${ratio > goal ? ', missed' : ''}`;
  printRow(label, summary(ours), summary(theirs), ratio.toFixed(2), verdict, ...otherCells);
}

/** Runs the sides in turns, and gives each one's results. */
export async function inTurns(rounds, ...sides) {
  const results = sides.map(() => []);
  for (let round = 0; round < (Number(process.env.ROUNDS) || rounds); round++) {
    for (const [i, side] of sides.entries()) results[i].push(await side());
  }
  return results;
}
