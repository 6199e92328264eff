/** Draws the table dependency graph. */
import dagre from '@dagrejs/dagre';
import type { Dependency, PlacedTable, TofinoReport } from '../resources/findings.js';
import { html, type Html } from './html.js';

const NODE_HEIGHT = 40;
const LETTER_WIDTH = 7.3;
const LABEL_LETTER_WIDTH = 6.2;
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
  const graph = new dagre.graphlib.Graph().setGraph({ nodesep: 20, ranksep: 64, marginx: 8, marginy: 8 });
  for (const index of shown) {
    const letters = Math.max(captionOf(tables[index]).length, 18);
    graph.setNode(String(index), { width: 16 + LETTER_WIDTH * letters, height: NODE_HEIGHT });
  }
  const labelOf = ({ field = '' }: Dependency): string => field.split('.').slice(-2).join('.');
  for (const edge of edges)
    graph.setEdge(String(edge.from), String(edge.to), {
      width: LABEL_LETTER_WIDTH * labelOf(edge).length,
      height: 12,
      labelpos: 'c',
    });
  dagre.layout(graph);

  const critical = new Set(chain.map(({ table }) => table));
  /** Where an edge meets a node: on its lower or upper side, as near to `towards` as that allows. */
  const port = (index: number, towards: Point, side: 1 | -1): Point => {
    const { x, y, width } = graph.node(String(index));
    const reach = width / 2 - NODE_HEIGHT / 2;
    return { x: x + Math.max(-reach, Math.min(reach, (towards.x - x) / 3)), y: y + (side * NODE_HEIGHT) / 2 };
  };
  let right = graph.graph().width;
  const lines = edges.map((edge) => {
    const { points, x, y } = graph.edge(String(edge.from), String(edge.to));
    const bends: Point[] = points.slice(1, -1);
    const path = [port(edge.from, bends[0], 1), ...bends, port(edge.to, bends.at(-1)!, -1)];
    right = Math.max(
      right,
      ...bends.map((bend) => bend.x + (LABEL_LETTER_WIDTH * labelOf(edge).length) / 2 + 8),
    );
    const kind = EDGE_KINDS[edge.kind];
    return html`<g class="edge ${kind}">
      <title>${edge.kind} dependency${edge.field && ` on ${edge.field}`}</title>
      <path d="${curve(path)}" marker-end="url(#to-${kind})" />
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
  const [width, { height }] = [Math.ceil(right), graph.graph()];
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
