/** The results of `p4emu net` as tables, which the page shows too, and as text. */
import type { Layout, LostPing, RunResult, TrafficResult } from '../network/scenarios/result.js';
import type { CaseResult, SweepResult } from '../network/scenarios/sweep.js';
import { formatRate } from '../network/units.js';
import { sum } from '../numbers.js';
import { plural } from '../syntax/diagnostics.js';
import { formatNumber, textTable, type Table } from './table.js';
import { duration } from './trace-rows.js';
import { printable } from './trace-text.js';

const MAX_LOST_PINGS_IN_TEXT = 20;
const MAX_PATHS = 4;

const SWITCH_REASONS = new Map([
  ['ingress', 'dropped in ingress'],
  ['egress', 'dropped in egress'],
]);

function lossText({ reason, port, cause }: LostPing): string {
  const where = port === undefined ? '' : ` on port ${port}`;
  return `${SWITCH_REASONS.get(reason) ?? reason}${where}${cause ? `: ${cause}` : ''}`;
}

export const lostPingTable = (lost: readonly LostPing[]): Table => ({
  title: 'Lost pings',
  columns: ['from', 'to', 'way', 'ended at', 'why'],
  rows: lost.map((ping) => [ping.from, ping.to, shortPath(ping.path), ping.node ?? '-', lossText(ping)]),
});

const shortPath = (path: readonly string[]): string =>
  (path.length > 12 ? [...path.slice(0, 12), '...'] : path).join(' ');

export const trafficTable = (traffic: readonly TrafficResult[]): Table => ({
  title: 'Traffic',
  columns: ['name', 'from', 'to', 'sent', 'received', 'throughput', 'mean latency', 'max latency'],
  rows: traffic.map(({ name, from = '-', to = '-', sent, received, bitsPerSecond, latency }) => [
    ...[name, from, to, sent, received],
    bitsPerSecond === undefined ? '-' : formatRate(bitsPerSecond),
    ...(latency ? [duration(latency.mean), duration(latency.max)] : ['-', '-']),
  ]),
});

export const fateTable = (traffic: readonly TrafficResult[]): Table => ({
  title: 'Paths and losses',
  columns: ['name', 'packets', 'fate'],
  rows: traffic.flatMap(({ name, paths, drops }) => {
    const others = paths.slice(MAX_PATHS);
    const rest = sum(others, ({ packets }) => packets);
    return [
      ...paths.slice(0, MAX_PATHS).map(({ path, packets }) => [name, packets, path.join(' ')]),
      ...(rest > 0 ? [[name, rest, plural(others.length, 'other path')]] : []),
      ...Object.entries(drops).map(([place, packets]) => [name, packets, `lost at ${place}`]),
    ];
  }),
});

export const expectationTable = ({ expectations }: RunResult): Table => ({
  title: 'Expectations',
  columns: ['result', 'line', 'expected', 'measured'],
  rows: expectations.map(({ holds, line, expected, measured }) => [
    holds ? 'ok' : 'FAILED',
    line,
    expected,
    measured,
  ]),
});

export const switchTable = ({ switches }: Layout): Table => ({
  title: 'Switches',
  columns: ['name', 'label', 'program', 'CPU port'],
  rows: switches.map(({ name, label = '-', program = '-', cpuPort = '-' }) => [
    name,
    label,
    program,
    cpuPort,
  ]),
});

export const hostTable = ({ hosts }: Layout): Table => ({
  title: 'Hosts',
  columns: ['name', 'IPv4', 'MAC', 'gateway'],
  rows: hosts.map(({ name, ip, mac, gateway = '-' }) => [name, ip, mac, gateway]),
});

export const linkTable = ({ links }: Layout): Table => ({
  title: 'Links',
  columns: ['node', 'port', 'node', 'port', 'latency', 'bandwidth'],
  rows: links.map(({ nodes, ports, latency, bandwidth }) => [
    ...[nodes[0], ports[0], nodes[1], ports[1]],
    latency === undefined ? '-' : duration(latency),
    bandwidth === undefined ? '-' : formatRate(bandwidth),
  ]),
});

export function sizeText({ switches, hosts, links }: Layout): string {
  const count = `${formatNumber(switches.length)} ${switches.length === 1 ? 'switch' : 'switches'}`;
  return `${count}, ${plural(hosts.length, 'host')}, ${plural(links.length, 'link')}`;
}

/** Names come from the user's files, and must not drive the terminal. */
function tablesText(tables: readonly Table[]): string[] {
  return tables
    .filter(({ rows }) => rows.length > 0)
    .map((table) => textTable(table, '  ').split('\n').map(printable).join('\n'));
}

export const layoutText = (layout: Layout): string =>
  [...tablesText([switchTable(layout), hostTable(layout), linkTable(layout)]), sizeText(layout)].join('\n\n');

const pingText = ({ sent, received }: SweepResult['pings']): string[] =>
  sent > 0 ? [`${formatNumber(received)} of ${plural(sent, 'ping')} answered`] : [];

export function runText(result: RunResult): string {
  const { pings, expectations, hops, output } = result;
  const traffic = result.traffic.filter(({ type }) => type !== 'pingall');
  const lost = pings.lost.slice(0, MAX_LOST_PINGS_IN_TEXT);
  const title = `Lost pings${lost.length < pings.lost.length ? ` (the first ${lost.length})` : ''}`;
  const tables = [
    trafficTable(traffic),
    fateTable(traffic),
    { ...lostPingTable(lost), title },
    expectationTable(result),
  ];
  const held = expectations.filter(({ holds }) => holds).length;
  const summary = [
    ...pingText(pings),
    ...(expectations.length > 0 ? [`${held} of ${plural(expectations.length, 'expectation')} met`] : []),
    `${plural(hops, 'hop')} on ${sizeText(result.topology)}`,
  ];
  return [...(output ? [output.trimEnd()] : []), ...tablesText(tables), summary.join('; ')].join('\n\n');
}

function failureText({ expectations, warnings, pings }: CaseResult): string {
  const missed = expectations.find(({ holds }) => !holds);
  return missed
    ? `expected that ${missed.expected}; measured ${missed.measured}`
    : (warnings[0] ?? pingText(pings)[0] ?? '');
}

export function sweepTable({ runs }: SweepResult): Table {
  const names = [...new Set(runs.flatMap((run) => Object.keys(run.parameters)))];
  const valueText = (value: unknown = '-'): string =>
    Array.isArray(value)
      ? value.map(valueText).join(' ')
      : typeof value === 'object'
        ? JSON.stringify(value)
        : String(value);
  return {
    columns: ['case', 'scenario', ...names, 'sent', 'received', 'throughput', 'result'],
    rows: runs.map((run) => {
      const total = (key: 'sent' | 'received' | 'bitsPerSecond'): number =>
        sum(run.traffic, (each) => each[key] ?? 0);
      const hasRate = run.traffic.some(({ bitsPerSecond }) => bitsPerSecond !== undefined);
      return [
        ...[run.case, run.scenario, ...names.map((name) => valueText(run.parameters[name]))],
        ...[total('sent'), total('received'), hasRate ? formatRate(total('bitsPerSecond')) : '-'],
        run.passed ? 'ok' : `FAILED: ${failureText(run)}`,
      ];
    }),
  };
}

export function sweepSummary({ runs, sweep, pings }: SweepResult): string {
  const passed = `${formatNumber(runs.filter((run) => run.passed).length)} of ${plural(runs.length, 'case')} passed`;
  const part = runs.length < sweep.cases ? [`the whole sweep has ${formatNumber(sweep.cases)}`] : [];
  return [passed, ...part, ...pingText(pings)].join('; ');
}

export const sweepText = (sweep: SweepResult): string =>
  [...tablesText([sweepTable(sweep)]), sweepSummary(sweep)].join('\n\n');
