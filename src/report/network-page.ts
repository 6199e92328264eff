/** The HTML reports of `p4emu net`. */
import type { Layout, RunResult } from '../network/scenarios/result.js';
import type { SweepResult } from '../network/scenarios/sweep.js';
import { SECOND } from '../network/units.js';
import { sum, totalOf } from '../numbers.js';
import { badge, figures, html, page, type Content, type Html } from './html.js';
import { DRAWING_STYLE, drawNetwork } from './network-drawing.js';
import {
  expectationTable,
  fateTable,
  hostTable,
  linkTable,
  lostPingTable,
  sizeText,
  sweepSummary,
  sweepTable,
  switchTable,
  trafficTable,
} from './network.js';
import { plot } from './plot.js';
import { SERIES_COLOURS } from './stylesheet.js';
import { formatNumber, htmlTable, type Table } from './table.js';

const MAX_ROWS = 2000;
const MAX_POINTS = 500;
const MAX_MARKS = 8;
const MAX_PLOTS = 12;
const STYLE = `${DRAWING_STYLE} .plot + .card, .card + .plot, .plot + .plot { margin-top: 16px; }`;

/** The cells of the column `result` start with `ok` or `FAILED`, which become badges. */
function tableOf({ title, columns = [], rows }: Table): Content {
  const withBadge = (cell: string): Html =>
    cell === 'ok' ? badge('ok', 'good') : html`${badge('failed', 'bad')} ${cell.replace(/^FAILED:? ?/, '')}`;
  const verdicts = columns.lastIndexOf('result');
  const shown = rows
    .slice(0, MAX_ROWS)
    .map((row) => row.map((cell, column) => (column === verdicts ? withBadge(String(cell)) : cell)));
  const cut = rows.length > MAX_ROWS ? ` (the first ${formatNumber(MAX_ROWS)}; results.json has all)` : '';
  return rows.length > 0 && htmlTable({ title: `${title ?? ''}${cut}`, columns, rows: shown });
}

/** A long series is drawn as the means of its neighbouring points. */
function pointsOf(series: readonly { time: number; bitsPerSecond: number }[]): [number, number][] {
  const step = Math.ceil(series.length / MAX_POINTS);
  return Array.from({ length: Math.ceil(series.length / step) }, (_, index) => {
    const group = series.slice(index * step, (index + 1) * step);
    return [group[0].time / SECOND, sum(group, (point) => point.bitsPerSecond) / group.length / 1e6];
  });
}

function throughputPlots({ traffic, events }: RunResult): Html[] {
  const series = traffic.flatMap(({ name, throughput }) =>
    throughput?.length ? { name, points: pointsOf(throughput) } : [],
  );
  const marks = events.slice(0, MAX_MARKS).map(({ time, text }) => ({ at: time / SECOND, label: text }));
  return Array.from({ length: Math.min(MAX_PLOTS, Math.ceil(series.length / SERIES_COLOURS)) }, (_, index) =>
    plot({
      title: 'Throughput',
      kind: 'step',
      x: { label: 'time (s)', marks },
      y: { label: 'Mbit/s', min: 0 },
      series: series.slice(index * SERIES_COLOURS, (index + 1) * SERIES_COLOURS),
    }),
  );
}

const inventory = (layout: Layout): Html =>
  html`<h2>Addresses and ports</h2>
    <div class="grid">${[hostTable, linkTable, switchTable].map((table) => tableOf(table(layout)))}</div>`;

export const layoutPage = (name: string, layout: Layout): string =>
  page({
    title: name,
    subtitle: sizeText(layout),
    style: STYLE,
    body: html`<div class="card">${drawNetwork(layout, new Set())}</div>
      ${inventory(layout)}`,
  });

export function runPage(name: string, result: RunResult): string {
  const { passed, pings, traffic, hops, drops, warnings, topology, output } = result;
  const places = traffic.flatMap((each) => Object.keys(each.drops));
  const lossy = new Set(places.map((place) => place.slice(0, place.lastIndexOf(': '))));
  const headline = figures([
    { label: 'result', value: passed ? 'passed' : 'failed', tone: passed ? 'good' : 'bad' },
    ...(pings.sent > 0 ? [{ label: 'pings answered', value: `${pings.received} of ${pings.sent}` }] : []),
    { label: 'hops', value: formatNumber(hops) },
    { label: 'drops', value: formatNumber(totalOf(Object.values(drops))) },
  ]);
  const tables = [
    expectationTable(result),
    trafficTable(traffic),
    fateTable(traffic),
    lostPingTable(pings.lost),
  ];
  const body = html`${headline} ${warnings.map((text) => html`<p class="warn">${text}</p>`)}
    <div class="${traffic.some((each) => each.throughput) && 'grid'}">
      <div class="card">
        ${drawNetwork(topology, lossy)}
        <p class="muted">
          Wider links carried more packets, dashed ones were down at the end, and traffic was lost at the
          nodes with a red edge.
        </p>
      </div>
      <div>${throughputPlots(result)}</div>
    </div>
    <h2>Results</h2>
    ${tables.map(tableOf)} ${output && html`<div class="card"><pre>${output}</pre></div>`}
    ${inventory(topology)}`;
  return page({ title: name, subtitle: sizeText(topology), style: STYLE, body });
}

export const sweepPage = (sweep: SweepResult): string =>
  page({
    title: 'Sweep',
    subtitle: sweepSummary(sweep),
    body: tableOf({ ...sweepTable(sweep), title: 'Cases' }),
  });
