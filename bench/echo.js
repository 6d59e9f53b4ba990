// The echo canceller against stock's WebRTC canceller.
// RECORDINGS names a folder of pairs NAME_lpb.wav (played) and NAME_mic.wav, in which only the far
// end talks. ONLY is a pattern for the rows to run, and SEED gives other rooms and sentences.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { cancelWithOurs, cancelWithStock, makeScene, scoreOf } from '@pipewire-ts/testing/echo';
import { RECIPES, recordedScene, recordingsIn } from './echo-scenes.js';
import { inTurns, printComparison, printComparisonHead, printHead, printRow } from './report.js';

const { RECORDINGS, ONLY = '', SEED = '1' } = process.env;
const chosen = (label) => new RegExp(ONLY).test(label);
const makers = ['@pipewire-ts/testing/echo', './echo-scenes.js'].map((name) =>
  readFileSync(fileURLToPath(import.meta.resolve(name))),
);
const cache = join(tmpdir(), 'pipewire-ts-echo');
mkdirSync(cache, { recursive: true });

/** Both scores. The scene and the score of stock stay in the temporary folder for the next run. */
async function compare(key, make) {
  const path = join(cache, createHash('sha256').update(`${makers}${key}`).digest('hex'));
  if (!existsSync(path)) {
    const scene = await make();
    const stock = scoreOf(scene, cancelWithStock(scene).output);
    writeFileSync(`${path}.${process.pid}`, serialize({ scene, stock }));
    renameSync(`${path}.${process.pid}`, path);
  }
  const { scene, stock } = deserialize(readFileSync(path));
  return [scoreOf(scene, (await cancelWithOurs(scene)).output), stock];
}

/** Each column's figure, and the sign of a better one. */
const COLUMNS = {
  'Reduction, from the start': [({ reduction }) => reduction.whole, 1],
  Settled: [({ reduction }) => reduction.settled, 1],
  'After a change': [({ reduction }) => reduction.changed, 1],
  'After double talk': [({ reduction }) => reduction.afterTalk, 1],
  'Loss in double talk': [({ voice }) => voice.doubleTalk.loss, -1],
  'Clarity in double talk': [({ voice }) => voice.doubleTalk.clarity, 1],
  'Loss alone': [({ voice }) => voice.alone.loss, -1],
};

async function printTable(title, labels, measure) {
  const rows = [];
  const print = (label, scores) => {
    const cells = Object.values(COLUMNS).map(([figureOf, sign]) => {
      const [ours, stock] = [0, 1].map((side) => {
        const figures = scores.map((pair) => figureOf(pair[side])).filter((x) => x !== undefined);
        return (figures.reduce((sum, figure) => sum + figure, 0) / figures.length).toFixed(1);
      });
      if (stock === 'NaN') return '';
      return `${sign * (ours - stock) >= 0 ? ours : `**${ours}**`} / ${stock}`;
    });
    printRow(label, ...cells);
  };
  for (const label of labels.filter(chosen)) {
    if (rows.length === 0) printHead(`${title}: dB, ours / stock`, ...Object.keys(COLUMNS));
    rows.push(await measure(label));
    print(label, rows.slice(-1));
  }
  if (rows.length < 2) return;
  print('Mean', rows);
  // A few rows of near silence can carry a mean.
  const counts = Object.values(COLUMNS).map(([figureOf, sign]) => {
    const leads = rows.map(([ours, stock]) => sign * (figureOf(ours) - figureOf(stock)));
    const [all, won] = [leads.filter(Number.isFinite), leads.filter((lead) => lead >= 0)];
    return all.length > 0 ? `${won.length} of ${all.length}` : '';
  });
  printRow('Rows at least as good as stock', ...counts);
}

await printTable('Scene', Object.keys(RECIPES), (label) => {
  const seed = 100 * Number(SEED) + Object.keys(RECIPES).indexOf(label);
  return compare(seed, () => makeScene({ seed, ...RECIPES[label] }));
});

await printTable('Recording', RECORDINGS ? recordingsIn(RECORDINGS) : [], async (name) => {
  const heard = readFileSync(join(RECORDINGS, `${name}_mic.wav`), 'base64');
  const play = (interrupted) =>
    compare([heard, interrupted], () => recordedScene(RECORDINGS, name, interrupted));
  const [plain, interrupted] = [await play(false), await play(true)];
  return plain.map(({ reduction }, side) => ({ reduction, voice: interrupted[side].voice }));
});

if (chosen('CPU')) {
  printComparisonHead('µs of CPU for 10 ms');
  for (const [label, channels] of Object.entries({ mono: 1, stereo: 2 })) {
    const scene = makeScene({ channels });
    const [ours, stock] = await inTurns(
      3,
      async () => (await cancelWithOurs(scene)).cpu,
      () => cancelWithStock(scene).cpu,
    );
    printComparison(`Echo canceller, ${label}`, ours, stock, 1);
  }
}
