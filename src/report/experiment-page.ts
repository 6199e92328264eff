import { figureText, isFailure, tally, verdictOf, type Findings } from './experiment.js';
import { badge, html, page } from './html.js';
import { plot } from './plot.js';
import { htmlTable } from './table.js';

/** `command` says how to repeat the run. */
export function findingsPage(
  { title, results, tables = [], plots = [], notes = [] }: Findings,
  command: string,
): string {
  const rows = results.map((result) => [
    [result.name, result.note && html`<div class="muted">${result.note}</div>`],
    figureText(result.paper),
    figureText(result.measured),
    badge(verdictOf(result), result.holds ? 'good' : isFailure(result) ? 'bad' : 'warn'),
  ]);
  return page({
    title,
    subtitle: html`${tally(results)} · <code>${command}</code>`,
    body: [
      htmlTable({ columns: ['Claim', 'Paper', 'Measured', 'Verdict'], rows }),
      notes.map((note) => html`<p class="muted">${note}</p>`),
      plots.length > 0 &&
        html`<h2>Plots</h2>
          <div class="grid">${plots.map(plot)}</div>`,
      tables.length > 0 &&
        html`<h2>Tables</h2>
          ${tables.map(htmlTable)}`,
    ],
  });
}
