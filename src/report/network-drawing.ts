/** A network as SVG. The layout starts from fixed places, so it is the same every time. */
import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  type SimulationNodeDatum,
} from 'd3-force';
import type { Layout } from '../network/scenarios/result.js';
import { formatRate } from '../network/units.js';
import { plural } from '../syntax/diagnostics.js';
import { html, type Html } from './html.js';
import { duration } from './trace-rows.js';

/** Past this many nodes, the layout takes long and shows little. */
const MAX_NODES = 1500;
/** Past this many links, their port numbers would hide the drawing. */
const MAX_LINKS_WITH_PORTS = 60;
const MARGIN = 40;
const CHARACTER_WIDTH = 7.5;

export const DRAWING_STYLE = `
.network { display: block; margin: 0 auto; max-width: 100%; max-height: 85vh; font-size: 12px; }
.network text { fill: var(--text); text-anchor: middle; dominant-baseline: central; }
.network .port { fill: var(--muted); font-size: 10px; paint-order: stroke; stroke: var(--card); stroke-width: 4; }
.network path { fill: none; stroke: var(--muted); opacity: 0.45; }
.network path.used { stroke: var(--series-0); opacity: 0.8; }
.network path.down { stroke: var(--bad); stroke-dasharray: 6 5; opacity: 1; }
.network rect { stroke-width: 1.5; }
.network .switch rect { fill: color-mix(in srgb, var(--series-0) 18%, var(--card)); stroke: var(--series-0); }
.network .host rect { fill: var(--shade); stroke: var(--muted); }
.network .lossy rect { stroke: var(--bad); stroke-width: 3; }
`;

interface Place extends SimulationNodeDatum {
  readonly name: string;
  readonly kind: 'switch' | 'host';
  readonly details: string;
}

function placeNodes({ switches, hosts, links }: Layout): Map<string, Required<Place>> {
  const places: Place[] = [
    ...switches.map(({ name, label = '', program = '' }): Place => ({
      name,
      kind: 'switch',
      details: `${label} ${program}`,
    })),
    ...hosts.map(({ name, ip, mac }): Place => ({ name, kind: 'host', details: `${ip} ${mac}` })),
  ];
  const byName = new Map(places.map((place) => [place.name, place as Required<Place>]));
  const springs = links.map(({ nodes: [a, b] }) => ({ source: byName.get(a)!, target: byName.get(b)! }));
  const lengthOf = ({ source, target }: (typeof springs)[number]): number =>
    source.kind === target.kind ? 110 : 65;
  forceSimulation(places)
    .force('links', forceLink(springs).distance(lengthOf))
    .force('apart', forceManyBody().strength(-420))
    .force('room', forceCollide(26))
    .force('x', forceX().strength(0.02))
    .force('y', forceY().strength(0.05))
    .stop()
    .tick(300);
  for (const place of places) [place.x, place.y] = [Math.round(place.x!), Math.round(place.y!)];
  return byName;
}

/** `lossy` names the nodes where traffic was lost. */
export function drawNetwork(layout: Layout, lossy: ReadonlySet<string>): Html {
  const { switches, hosts, links } = layout;
  const size = switches.length + hosts.length;
  if (size === 0 || size > MAX_NODES)
    return html`<p class="muted">A network of ${plural(size, 'node')} is not drawn.</p>`;
  const places = placeNodes(layout);
  const loads = links.map(({ packets = [0, 0] }) => packets[0] + packets[1]);
  const busiest = loads.reduce((a, b) => Math.max(a, b), 1);
  const parallels = new Map<string, number>();

  const lines = links.map(({ nodes, ports, latency, bandwidth, packets, isUp }, index) => {
    const [a, b] = nodes.map((name) => places.get(name)!);
    const pair = JSON.stringify(nodes.toSorted());
    const earlier = parallels.get(pair) ?? 0;
    parallels.set(pair, earlier + 1);
    // Further links between the same nodes bow out to either side in turn.
    const bow = 0.25 * Math.ceil(earlier / 2) * (earlier % 2 ? 1 : -1) * (a.index < b.index ? 1 : -1);
    const [x, y] = [(a.x + b.x) / 2 + (a.y - b.y) * bow, (a.y + b.y) / 2 + (b.x - a.x) * bow];
    const facts = [
      `${nodes[0]} port ${ports[0]} to ${nodes[1]} port ${ports[1]}`,
      latency !== undefined && duration(latency),
      bandwidth !== undefined && formatRate(bandwidth),
      packets && `${plural(packets[0], 'packet')} there and ${packets[1]} back`,
    ];
    const labels = [a, b].map((end, side) => {
      const share = 30 / Math.max(30, Math.hypot(x - end.x, y - end.y));
      const [left, top] = [end.x + (x - end.x) * share, end.y + (y - end.y) * share].map(Math.round);
      return end.kind === 'switch' && html`<text class="port" x="${left}" y="${top}">${ports[side]}</text>`;
    });
    const state = isUp === false ? 'down' : loads[index] > 0 ? 'used' : '';
    const width = (1.5 + (4 * loads[index]) / busiest).toFixed(1);
    return html`<path class="${state}" stroke-width="${width}" d="M${a.x} ${a.y}Q${x} ${y} ${b.x} ${b.y}">
        <title>${facts.filter(Boolean).join(', ')}</title>
      </path>
      ${links.length <= MAX_LINKS_WITH_PORTS && labels}`;
  });

  const boxes = Array.from(places.values(), ({ name, kind, details, x, y }) => {
    const width = Math.max(32, name.length * CHARACTER_WIDTH + 12);
    return html`<g class="${kind} ${lossy.has(name) && 'lossy'}" transform="translate(${x} ${y})">
      <title>${name} ${details}</title>
      <rect x="${-width / 2}" y="-12" width="${width}" height="24" rx="${kind === 'host' ? 12 : 4}" />
      <text>${name}</text>
    </g>`;
  });

  const [[left, width], [top, height]] = (['x', 'y'] as const).map((axis) => {
    const values = Array.from(places.values(), (place) => place[axis]);
    return [Math.min(...values) - MARGIN, Math.max(...values) - Math.min(...values) + 2 * MARGIN];
  });
  return html`<svg
    class="network"
    role="img"
    aria-label="The topology"
    width="${Math.round(1.2 * width)}"
    viewBox="${left} ${top} ${width} ${height}"
  >
    ${lines}${boxes}
  </svg>`;
}
