/** One table, as aligned text or as HTML. */
import { html, type Content, type Html } from './html.js';

export interface Table<Cell = string | number | bigint> {
  readonly title?: string;
  /** Without them there is no heading row. */
  readonly columns?: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

/** Thousands are grouped, and a fraction keeps four significant digits. */
export function formatNumber(value: number | bigint): string {
  if (typeof value === 'bigint' || Math.abs(value) >= 1000)
    return value.toLocaleString('en-US', { maximumFractionDigits: 0 });
  return String(Number(value.toPrecision(4)));
}

const isNumber = (cell: unknown): cell is number | bigint =>
  typeof cell === 'number' || typeof cell === 'bigint';

// eslint-disable-next-line no-control-regex
const COLOUR_CODES = /\x1b\[\d+m/g;

const visible = (text: string): string => text.replace(COLOUR_CODES, '');

/** A number with or without a unit, or the mark of a missing one. */
const FIGURE = /^(?:[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?(?: ?[%×]| [a-zA-Zµ/]{1,6})?|-?)$/;

/** For each column, whether it holds figures alone, and so is aligned to the right. */
function figureColumns({ columns = [], rows }: Table<unknown>): boolean[] {
  const count = rows.reduce((most, row) => Math.max(most, row.length), columns.length);
  const isFigure = (cell: unknown = ''): boolean =>
    isNumber(cell) || (typeof cell === 'string' && FIGURE.test(visible(cell)));
  return Array.from({ length: count }, (_, column) => rows.every((row) => isFigure(row[column])));
}

/** Cells may be coloured. The text has no final line break. */
export function textTable(table: Table, indent = ''): string {
  const right = figureColumns(table);
  const rows = [...(table.columns ? [table.columns] : []), ...table.rows].map((row) =>
    row.map((cell) => (isNumber(cell) ? formatNumber(cell) : cell)),
  );
  const widthOf = (text = ''): number => [...visible(text)].length;
  const widths = right.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[column])), 0),
  );
  const lines = rows.map((row) => {
    const cells = row.map((cell, column) => {
      const padding = ' '.repeat(widths[column] - widthOf(cell));
      return right[column] ? padding + cell : cell + padding;
    });
    return (indent + cells.join('  ')).trimEnd();
  });
  return [...(table.title ? [table.title] : []), ...lines].join('\n');
}

export function htmlTable(table: Table<Content>): Html {
  const { title, columns, rows } = table;
  const sides = figureColumns(table).map((right) => (right ? 'right' : 'left'));
  const heading = columns?.map((name, column) => html`<th class="${sides[column]}">${name}</th>`);
  const cellOf = (cell: Content, column: number): Html =>
    html`<td class="${sides[column]}">${isNumber(cell) ? formatNumber(cell) : cell}</td>`;
  return html`<div class="card">
    <table>
      ${
        title &&
        html`<caption>
          ${title}
        </caption>`
      }
      ${
        heading &&
        html`<thead>
          <tr>
            ${heading}
          </tr>
        </thead>`
      }
      <tbody>
        ${rows.map(
          (row) =>
            html`<tr>
              ${row.map(cellOf)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}
