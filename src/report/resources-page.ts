/** The answer of a check as a page, with the stage map and the dependency graph. */
import type { FpgaReport, TargetReport, TofinoReport, Usage } from '../resources/findings.js';
import { badge, figures, html, page, type Html } from './html.js';
import { dependencyGraph, EDGE_KINDS, captionOf } from './resources-graph.js';
import {
  chainTable,
  estimateOf,
  HEADINGS,
  labelOf,
  partsTable,
  percent,
  shareOf,
  totalsTable,
  verdictOf,
} from './resources.js';
import { formatNumber, htmlTable } from './table.js';

const STYLE = `
.ingress { --gress: var(--series-0) } .egress { --gress: var(--series-2) } .ghost { --gress: var(--series-3) }
.match { --edge: var(--bad) } .action { --edge: var(--warn) } .reverse { --edge: var(--info) } .control { --edge: var(--muted) }
.map td, .map th { vertical-align: top; white-space: nowrap }
.map td { border-bottom: 0; border-top: 0 } .map .holds { white-space: normal; padding-top: 0; border-bottom: 1px solid var(--line) }
.map .beyond th { color: var(--bad) }
.gauge { min-width: 3.2em; padding: 1px 5px; border-radius: 3px; text-align: right; font-variant-numeric: tabular-nums;
  background: linear-gradient(90deg, color-mix(in srgb, var(--fill, var(--info)) 40%, transparent) var(--share), var(--shade) 0) }
.gauge.full { --fill: var(--bad) }
.chip { display: inline-block; margin: 0 4px 3px 0; padding: 0 7px; border: 1px solid var(--gress); border-radius: 4px; font-size: 12px;
  background: color-mix(in srgb, var(--gress) 12%, transparent) }
.chip.condition { border-radius: 10px; background: none }
.chip.critical { font-weight: 700; border-width: 2px }
.chip.lit, .node.lit rect { outline: 3px solid var(--warn) }
.graph { overflow: auto; max-height: 85vh } .graph svg { display: block; margin: auto; max-width: none }
.graph text { text-anchor: middle; fill: var(--text); font: 12px ui-monospace, monospace }
.graph .where { fill: var(--muted); font-size: 10px }
.node rect { stroke: var(--gress); fill: color-mix(in srgb, var(--gress) 12%, var(--card)) }
.node.condition rect { fill: var(--card) } .node.critical rect { stroke-width: 3 }
.edge path { fill: none; stroke: var(--edge); stroke-width: 1.4 } marker path { fill: var(--edge) }
.edge.reverse path, .edge.control path { stroke-dasharray: 5 3 }
.edge text { font-size: 10px; fill: var(--edge); paint-order: stroke; stroke: var(--card); stroke-width: 4 }
.key { margin-right: 14px; white-space: nowrap }
.key::before { content: ''; display: inline-block; width: 22px; margin-right: 5px; vertical-align: middle; border-top: 2px solid var(--edge) }
.key.reverse::before, .key.control::before { border-top-style: dashed }
.violation pre { margin: 6px 0; overflow-x: auto }`;

/** Pointing at a table lights it up in the map and in the graph. */
const SCRIPT = `
document.addEventListener('mouseover', ({ target }) => {
  const table = target.closest?.('[data-table]')?.dataset.table;
  for (const each of document.querySelectorAll('[data-table]')) each.classList.toggle('lit', each.dataset.table === table);
});`;

const gauge = (name: string, usage: Usage): Html =>
  html`<div
    class="gauge ${shareOf(usage) >= 1 ? 'full' : ''}"
    style="--share: ${Math.round(100 * shareOf(usage))}%"
    title="${usage.used} of ${usage.available} ${labelOf(name)}"
  >
    ${usage.used || '·'}
  </div>`;

function stageMap({ perStage, tables, chain, resources }: TofinoReport): Html {
  const shown = Object.keys(HEADINGS).filter((name) => perStage.some((stage) => stage[name].used > 0));
  const critical = new Set(chain.map(({ table }) => table));
  const chips = (stage: number): (Html | false)[] =>
    tables.map(
      (table, index) =>
        table.stages.includes(stage) &&
        html`<span
          class="chip ${table.gress} ${table.kind} ${critical.has(index) ? 'critical' : ''}"
          data-table="${index}"
          title="${table.name}, ${table.file}:${table.line}"
          >${captionOf(table)}</span
        >`,
    );
  const rows = perStage.map(
    (usage, stage) =>
      html`<tr class="${stage >= resources.stages.available ? 'beyond' : ''}">
          <th rowspan="2">${stage}</th>
          ${shown.map((name) => html`<td>${gauge(name, usage[name])}</td>`)}
        </tr>
        <tr>
          <td class="holds" colspan="${shown.length}">${chips(stage)}</td>
        </tr>`,
  );
  return html`<div class="card">
    <table class="map">
      <thead>
        <tr>
          <th class="left">stage</th>
          ${shown.map((name) => html`<th class="right" title="${labelOf(name)}">${HEADINGS[name]}<br /><span class="muted">of ${perStage[0][name].available}</span></th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
  </div>`;
}

const tofinoSections = (report: TofinoReport): Html =>
  html`<h2>Stage map</h2>
    <p class="muted">
      <span class="chip ingress">ingress</span><span class="chip egress">egress</span
      ><span class="chip ingress condition">condition</span
      ><span class="chip ingress critical">on the chain</span>
    </p>
    ${stageMap(report)}
    <h2>The chain that sets the length</h2>
    ${htmlTable(chainTable(report))}
    <h2>Dependency graph</h2>
    <p class="muted">
      ${Object.entries(EDGE_KINDS).map(([kind, style]) => html`<span class="key ${style}">${kind}</span>`)} A
      solid line needs a later stage, a dashed one the same or a later one.
    </p>
    ${dependencyGraph(report)}`;

const fpgaSections = (report: FpgaReport): Html =>
  html`<h2>Estimate by part</h2>
    <p>${estimateOf(report)}</p>
    ${htmlTable(partsTable(report))}`;

export function resourcesPage(report: TargetReport, program: string): string {
  const { fits, resources, violations, latencyNs } = report;
  const headline = report.kind === 'tofino' ? ['stages', 'sram', 'tcam', 'phvBits'] : Object.keys(resources);
  const cards = headline.map((name) => {
    const { used, available } = resources[name];
    const value =
      report.kind === 'tofino'
        ? `${formatNumber(used)} of ${formatNumber(available)}`
        : percent(used / available);
    return { label: labelOf(name), value, tone: used > available ? ('bad' as const) : undefined };
  });
  const faults = violations.map(
    ({ rule, message, hint, file, line, text }) =>
      html`<div class="card violation">
        ${badge(rule, 'bad')} ${message} <span class="muted">${file}:${line}</span>
        <pre>${text.split('\n')[1].trim()}</pre>
        <span class="muted">What to change:</span> ${hint}
      </div>`,
  );
  const body = html`${figures([...cards, { label: 'latency', value: `${latencyNs} ns` }])}
    ${
      faults.length > 0 &&
      html`<h2>Violations</h2>
        ${faults}`
    }
    ${report.kind === 'fpga' ? fpgaSections(report) : report.stages > 0 && tofinoSections(report)}
    <h2>Totals</h2>
    ${htmlTable(totalsTable(report))}
    <h2>Not modelled</h2>
    <ul>
      ${report.notModelled.map((line) => html`<li>${line}</li>`)}
    </ul>`;
  return page({
    title: `${program} on ${report.target}`,
    subtitle: badge(verdictOf(report), fits ? 'good' : 'bad'),
    body,
    style: STYLE,
    script: SCRIPT,
  });
}
