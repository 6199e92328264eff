import type { RaisedNotice, Statistics } from '../api/switch.js';
import { plural, withCommas } from '../syntax/diagnostics.js';

export const printAside = (text: string): void => void process.stderr.write(`${text}\n`);

export function summaryText({ packets, ports, drops, recirculations }: Statistics): string {
  const parts = (counts: Record<string, number>, prefix = ''): [string, number][] =>
    Object.entries(counts).map(([name, count]) => [`  ${prefix}${name}`, count]);
  const rows: [string, number][] = [
    ['packets in', packets.in],
    ['packets out', packets.out],
    ...parts(ports, 'port '),
    ['dropped', packets.dropped],
    ...parts(drops),
    ['recirculated', recirculations],
  ];
  const cells = rows.map(([label, count]) => [label, withCommas(count)]);
  const [left, right] = [0, 1].map((column) => Math.max(...cells.map((row) => row[column].length)));
  return cells.map(([label, count]) => `${label.padEnd(left)}  ${count.padStart(right)}`).join('\n');
}

export const noticeLine = ({ message, count, file, line, column }: RaisedNotice): string =>
  `${file === undefined ? '' : `${file}:${line}:${column}: `}notice: ${message} (${plural(count, 'time')})`;
