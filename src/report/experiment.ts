/** What an experiment found, and how it is printed. */
import type { Plot } from './plot.js';
import { formatNumber, textTable, type Table } from './table.js';

/** One claim of a paper, beside what was measured. */
export interface Result {
  readonly name: string;
  /** A string may carry a unit or a bound, as in `< 1e-5`. */
  readonly paper: string | number;
  readonly measured: string | number;
  readonly holds: boolean;
  /** If it does not hold, the command's exit status is 1. */
  readonly required?: boolean;
  /** How it was measured, or why it differs. */
  readonly note?: string;
}

/** Plain data: `--json` prints it as it is. */
export interface Findings {
  /** The system and its paper. */
  readonly title: string;
  readonly results: readonly Result[];
  readonly tables?: readonly Table<string | number>[];
  readonly plots?: readonly Plot[];
  /** About the whole run, such as which topologies it used. */
  readonly notes?: readonly string[];
}

export const figureText = (figure: string | number): string =>
  typeof figure === 'number' ? formatNumber(figure) : figure;

export const isFailure = ({ holds, required }: Result): boolean => !holds && required === true;

export const verdictOf = (result: Result): string =>
  result.holds ? 'holds' : isFailure(result) ? 'FAILS' : 'differs';

export const tally = (results: readonly Result[]): string =>
  `${results.filter((result) => result.holds).length} of ${results.length} claims hold`;

export function findingsText(
  { title, results, tables = [], notes = [] }: Findings,
  paint: (verdict: string, result: Result) => string = String,
): string {
  const noted = results.filter((result) => result.note);
  const rows = results.map((result) => [
    result.name,
    figureText(result.paper),
    figureText(result.measured),
    paint(verdictOf(result), result) + (result.note ? ` [${noted.indexOf(result) + 1}]` : ''),
  ]);
  const blocks = [
    title,
    ...tables.map((table) => textTable(table, '  ')),
    textTable({ columns: ['claim', 'paper', 'measured', 'verdict'], rows }),
    [...noted.map(({ note }, index) => `[${index + 1}] ${note}`), ...notes].join('\n'),
    tally(results),
  ];
  return blocks.filter(Boolean).join('\n\n');
}
