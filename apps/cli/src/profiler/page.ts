import { readFileSync } from 'node:fs';
import { plain, unicodeEscape } from '../report.js';
import type { FollowerHistory, History, Series } from './history.js';

const STYLE = `
body { font: 15px Helvetica, Arial, sans-serif; max-width: 70em; margin: 2em auto; padding: 0 1em; }
h1, th:first-child, .u-legend { overflow-wrap: anywhere; }
h2 { font-size: 1.1em; margin: 2em 0 0; }
#summary { border-collapse: collapse; width: 100%; }
#summary :is(td, th) { padding: 0.3em 0.6em; border-bottom: 1px solid #ddd; text-align: right; }
#summary th:first-child { text-align: left; }`;

// uPlot sets labels as text, never as markup.
const SCRIPT = `
const { cycles, plots } = JSON.parse(document.getElementById('data').textContent);
const colors = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000'];
const size = () => ({ width: document.body.clientWidth - 32, height: 260 });
document.querySelectorAll('section').forEach((section, index) => {
  const lines = plots[index].map(({ label }, line) => ({
    label,
    stroke: colors[line % colors.length],
    dash: line < colors.length ? [] : [6, 3],
  }));
  const options = {
    ...size(),
    scales: { x: { time: false } },
    axes: [{ label: 'cycle' }, { label: 'µs', size: 70 }],
    cursor: { sync: { key: 'cycle' } },
    series: [{ label: 'cycle' }, ...lines],
  };
  const plot = new uPlot(options, [cycles, ...plots[index].map(({ points }) => points)], section);
  addEventListener('resize', () => plot.setSize(size()));
});`;

const html = (text: string): string =>
  plain(text).replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

const fromUplot = (path: string): string =>
  readFileSync(new URL(import.meta.resolve(`uplot/${path}`)), 'utf8');

const nameOf = ({ first }: FollowerHistory): string => `${first.name}/${first.id}`;

function plotsOf(history: History): Record<string, [label: string, series: Series][]> {
  const followers = (key: 'end' | 'wait' | 'busy'): [string, Series][] =>
    [...history.followers.values()].map((follower) => [nameOf(follower), follower[key]]);
  return {
    'Driver: time between cycles': [
      ['measured', history.period],
      ['expected', history.expected],
      ['delay to the hardware', history.delay],
    ],
    'Driver: time for the whole graph': [['busy', history.busy]],
    'Followers: from ready to finished': followers('end'),
    'Followers: waiting, from ready to awake': followers('wait'),
    'Followers: busy, from awake to finished': followers('busy'),
  };
}

function summaryRow(follower: FollowerHistory): string {
  const { first, last, wait, busy } = follower;
  const times = [wait, busy].flatMap(({ sum, count, worst }) =>
    [sum / count, worst].map((time) => (count ? time.toFixed(1) : '–')),
  );
  const errors = last.xruns === undefined ? '–' : last.xruns - (first.xruns ?? 0);
  const cells = [busy.count, ...times, errors].map((cell) => `<td>${cell}`);
  return `<tr><th>${html(nameOf(follower))}${cells.join('')}`;
}

/** A page of plots that needs no other file, and may load none. */
export function page(driver: string, history: History): string {
  const { cycles, cyclesPerPoint, followers, expected } = history;
  const plots = plotsOf(history);
  const data = {
    cycles: expected.points.map((_, point) => point * cyclesPerPoint),
    plots: Object.values(plots).map((lines) =>
      lines.map(([label, { points }]) => ({
        label: plain(label),
        points: expected.points.map((_, point) => Number(points[point]?.toFixed(3))),
      })),
    ),
  };
  const merged = cyclesPerPoint > 1 ? ` Each point is the worst of ${cyclesPerPoint}.` : '';
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>Timing of ${html(driver)}</title>
<style>${fromUplot('dist/uPlot.min.css')}${STYLE}</style>
<h1>Timing of ${html(driver)}</h1>
<p>${cycles} cycles.${merged} Drag across a plot to zoom in, and double-click to zoom out.</p>
<table id="summary">
<tr><th>Follower<th>Cycles<th>Mean wait, µs<th>Worst wait, µs<th>Mean busy, µs<th>Worst busy, µs<th>Xruns
${[...followers.values()].map(summaryRow).join('\n')}
</table>
${Object.keys(plots)
  .map((title) => `<section><h2>${title}</h2></section>`)
  .join('\n')}
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', unicodeEscape)}</script>
<script>/* uPlot\n${fromUplot('LICENSE')}*/\n${fromUplot('dist/uPlot.iife.min.js')}</script>
<script>${SCRIPT}</script>
</html>
`;
}
