/** Draws the table dependency graph. */
import dagre from '@dagrejs/dagre';
import type { Dependency, PlacedTable, TofinoReport } from '../resources/findings.js';
import { html, type Html } from './html.js';

const NODE_HEIGHT = 40;
const LETTER_WIDTH = 7.3;
const LONGEST_LABEL = 34;
/** A larger graph takes long to lay out and cannot be read, so only the chain and its neighbours are drawn. */
const MOST_NODES = 120;

export const EDGE_KINDS: Record<Dependency['kind'], string> = {
  match: 'match',
  action: 'action',
  'reverse read': 'reverse',
  control: 'control',
};

export function captionOf({ name, kind }: PlacedTable): string {
  const text = kind === 'condition' ? name : name.replace(/^.*\.(?=\w)/, '');
  return text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
}

const stagesOf = ({ stages }: PlacedTable): string =>
  stages.length > 1 ? `stages ${stages[0]}–${stages.at(-1)}` : `stage ${stages[0]}`;

function drawn({ tables, dependencies, chain }: TofinoReport): Set<number> {
  if (tables.length <= MOST_NODES) return new Set(tables.keys());
  const core = new Set(chain.map(({ table }) => table));
  const neighbours = dependencies.flatMap(({ from, to }) => (core.has(to) ? [from] : []));
  return new Set([...new Set([...core, ...neighbours])].slice(0, MOST_NODES));
}

type Point = { x: number; y: number };

/** Bends at each inner point in place of passing through it. */
function curve(points: readonly Point[]): string {
  const text = ({ x, y }: Point): string => `${x.toFixed(1)},${y.toFixed(1)}`;
  const bends = points.slice(1, -1).map((point, index) => {
    const next = points[index + 2];
    const end = index + 3 === points.length ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 };
    return `Q${text(point)} ${text(end)}`;
  });
  return `M${text(points[0])} ${bends.join(' ') || `L${text(points[1])}`}`;
}

export function dependencyGraph(report: TofinoReport): Html {
  const { tables, dependencies, chain } = report;
  const shown = drawn(report);
  const edges = dependencies.filter(({ from, to }) => shown.has(from) && shown.has(to));
  const graph = new dagre.graphlib.Graph().setGraph({ nodesep: 20, ranksep: 36, marginx: 8, marginy: 8 });
  for (const index of shown) {
    const letters = Math.max(captionOf(tables[index]).length, 18);
    graph.setNode(String(index), { width: 16 + LETTER_WIDTH * letters, height: NODE_HEIGHT });
  }
  const labelOf = ({ field = '' }: Dependency): string => field.split('.').slice(-2).join('.');
  for (const edge of edges)
    graph.setEdge(String(edge.from), String(edge.to), {
      width: 6.2 * labelOf(edge).length,
      height: 12,
      labelpos: 'c',
    });
  dagre.layout(graph);

  const critical = new Set(chain.map(({ table }) => table));
  const lines = edges.map((edge) => {
    const { points, x, y } = graph.edge(String(edge.from), String(edge.to));
    const kind = EDGE_KINDS[edge.kind];
    return html`<g class="edge ${kind}">
      <title>${edge.kind} dependency${edge.field && ` on ${edge.field}`}</title>
      <path d="${curve(points)}" marker-end="url(#to-${kind})" />
      ${edge.field && html`<text x="${x}" y="${y + 4}">${labelOf(edge)}</text>`}
    </g>`;
  });
  const nodes = [...shown].map((index) => {
    const { x, y, width } = graph.node(String(index));
    const table = tables[index];
    return html`<g
      class="node ${table.gress} ${table.kind} ${critical.has(index) ? 'critical' : ''}"
      data-table="${index}"
      transform="translate(${x},${y})"
    >
      <title>${table.name}, ${table.file}:${table.line}</title>
      <rect
        x="${-width / 2}"
        y="${-NODE_HEIGHT / 2}"
        width="${width}"
        height="${NODE_HEIGHT}"
        rx="${table.kind === 'condition' ? 20 : 5}"
      />
      <text y="-3">${captionOf(table)}</text>
      <text y="12" class="where">${table.gress}, ${stagesOf(table)}</text>
    </g>`;
  });
  const markers = Object.values(EDGE_KINDS).map(
    (kind) =>
      html`<marker
        id="to-${kind}"
        class="${kind}"
        viewBox="0 0 8 8"
        refX="8"
        refY="4"
        markerWidth="6"
        markerHeight="6"
        orient="auto"
        ><path d="M0,0 L8,4 L0,8 z"
      /></marker>`,
  );
  const { width, height } = graph.graph();
  return html`${shown.size < tables.length && html`<p class="muted">Of ${tables.length} tables, the chain and those that lead to it are drawn.</p>`}
    <div class="card graph">
      <svg
        role="img"
        aria-label="The table dependency graph"
        width="${width}"
        height="${height}"
        viewBox="0 0 ${width} ${height}"
      >
        <defs>${markers}</defs>
        ${lines} ${nodes}
      </svg>
    </div>`;
}
