/** What a run leaves behind: counters, registers, digests and coverage, as data and as text. */
import type { CoverageReport } from '../api/coverage.js';
import { describeEntry } from '../engine/interpreter/nearest.js';
import { spell, spellCell } from '../engine/interpreter/spelling.js';
import type { SwitchState } from '../externs/switch-state.js';
import type { Counter, Digest, Register } from '../ir/resources.js';
import { sum } from '../numbers.js';
import { plural } from '../syntax/diagnostics.js';
import type { Entry } from '../tables/table-state.js';
import { formatNumber, textTable, type Table } from './table.js';
import { placeName } from './trace-rows.js';
import { printable } from './trace-text.js';

/** Longer lists are cut, and `omitted` counts the rest. */
const MAX_ITEMS = 100_000;
/** Of the entries that were never hit, text shows this many for each table. */
const MAX_PRINTED_ENTRIES = 20;

/** A direct array's index is the handle of an entry, which `match` spells out. */
interface Cell {
  readonly index: number;
  readonly match?: readonly string[];
}

interface ArrayReport<Content> {
  readonly name: string;
  readonly cells: (Cell & Content)[];
  omitted: number;
}

type CounterReport = ArrayReport<{ packets: number; bytes: number }>;
type RegisterReport = ArrayReport<{ value: string }>;

/** `contentAt` gives undefined for a cell that is as it was at the start. */
function reportArray<Content>(
  state: SwitchState,
  array: Counter | Register,
  contentAt: (cell: number) => Content | undefined,
): ArrayReport<Content> {
  const table = state.pipeline.resources
    .filter((each) => each.kind === 'table')
    .find((each) => each.attached.includes(array));
  const report: ArrayReport<Content> = { name: array.name, cells: [], omitted: 0 };
  const visit = (cell: number, entry?: Entry): void => {
    const content = contentAt(cell);
    if (!content) return;
    if (report.cells.length === MAX_ITEMS) report.omitted++;
    else if (entry)
      report.cells.push({ index: cell - 1, match: describeEntry(entry, table!.keys).match, ...content });
    else report.cells.push({ index: cell, ...content });
  };
  if (table) for (const entry of state.of(table).entries()) visit(entry.row, entry);
  else for (let cell = 0; cell < (array.size ?? 0); cell++) visit(cell);
  return report;
}

export function reportCounters(state: SwitchState): CounterReport[] {
  const counters = state.pipeline.resources.filter((resource) => resource.kind === 'counter');
  return counters.map((counter) =>
    reportArray(state, counter, (cell) => {
      const counts = state.of(counter).read(cell);
      return counts.packets || counts.bytes ? counts : undefined;
    }),
  );
}

export function reportRegisters(state: SwitchState): RegisterReport[] {
  const registers = state.pipeline.resources.filter((resource) => resource.kind === 'register');
  return registers.map((register) =>
    reportArray(state, register, (cell) => {
      const value = state.of(register).read(cell);
      return value === register.initial ? undefined : { value: spellCell(value, register) };
    }),
  );
}

export class DigestLog {
  /** `time` is in nanoseconds of virtual time. */
  readonly messages: { name: string; time: number; fields: Record<string, string> }[] = [];
  omitted = 0;

  add({ name, fields }: Digest, values: readonly bigint[], time: number): void {
    if (this.messages.length === MAX_ITEMS) return void this.omitted++;
    const spelt = fields.map((field, index) => [field.name || 'value', spell(values[index], field)]);
    this.messages.push({ name, time, fields: Object.fromEntries(spelt) });
  }
}

/** `empty` stands in for a table without rows. */
function section(title: string, { columns, rows }: Table, empty: string, omitted = 0): string {
  if (rows.length === 0) return printable(`${title}: ${empty}`);
  const clean = rows.map((row) => row.map((cell) => (typeof cell === 'string' ? printable(cell) : cell)));
  const more = omitted > 0 ? `\n  and ${formatNumber(omitted)} more` : '';
  return textTable({ title: printable(title), columns, rows: clean }, '  ') + more;
}

function arraysText<Content>(
  kind: string,
  reports: readonly ArrayReport<Content>[],
  columns: readonly (keyof Content & string)[],
  empty: string,
): string {
  const sections = reports.map(({ name, cells, omitted }) => {
    const rows = cells.map((cell) => [
      cell.match?.join(' ') ?? String(cell.index),
      ...columns.map((column) => cell[column] as string | number),
    ]);
    return section(
      `${kind} ${name}`,
      { columns: [cells[0]?.match ? 'entry' : 'index', ...columns], rows },
      empty,
      omitted,
    );
  });
  return sections.join('\n\n') || `the program has no ${kind}s`;
}

export const countersText = (reports: readonly CounterReport[]): string =>
  arraysText('counter', reports, ['packets', 'bytes'], 'nothing was counted');

export const registersText = (reports: readonly RegisterReport[]): string =>
  arraysText('register', reports, ['value'], 'every cell has its initial value');

export function digestsText({ messages, omitted }: DigestLog): string {
  const rows = messages.map(({ name, time, fields }) => [
    (time / 1e9).toFixed(6),
    name,
    Object.entries(fields)
      .map((field) => field.join(' = '))
      .join(', '),
  ]);
  return section('digests', { columns: ['seconds', 'digest', 'fields'], rows }, 'none were sent', omitted);
}

export function coverageText({ tables, actions }: CoverageReport): string {
  const share = (used: number, all: number): string => `${formatNumber(used)} of ${formatNumber(all)}`;
  const total = (count: (table: (typeof tables)[number]) => number): number => sum(tables, count);
  const idle = actions.filter((action) => action.runs === 0);
  const title = [
    `coverage: ${share(
      total((table) => Math.sign(table.hits + table.misses)),
      tables.length,
    )} tables applied`,
    `${share(
      total((table) => table.entriesHit),
      total((table) => table.entries),
    )} entries hit`,
    `${share(actions.length - idle.length, actions.length)} actions run`,
  ].join(', ');
  const rows = tables.map(({ name, at, hits, misses, entries, entriesHit }) => [
    name,
    hits,
    misses,
    share(entriesHit, entries),
    placeName(at),
    hits > 0 ? '' : misses > 0 ? 'never hit' : 'never applied',
  ]);
  const unusedEntries = tables
    .filter((table) => table.neverHit.length > 0)
    .map(({ name, neverHit, entries, entriesHit }) => {
      const shown = neverHit.slice(0, MAX_PRINTED_ENTRIES);
      const listed = shown.map(({ match, at, handle }) => [
        match.join(' '),
        at ? placeName(at) : `handle ${handle}`,
      ]);
      return section(
        `entries of ${name} never hit`,
        { rows: listed },
        '',
        entries - entriesHit - shown.length,
      );
    });
  const idleRows = idle.map(({ name, at }) => [name, placeName(at)]);
  return [
    section(
      title,
      { columns: ['table', 'hits', 'misses', 'entries hit', 'declared'], rows },
      'the program has no tables',
    ),
    ...unusedEntries,
    ...(idle.length > 0
      ? [section(`${plural(idle.length, 'action')} never run`, { rows: idleRows }, '')]
      : []),
  ].join('\n\n');
}
