/** What the control plane installs, once: the topology and the primary routes. It never hears of a failure. */
import { HOST_PORT } from '../common/graphs.js';
import { ANY, byte, entry, holds, lacks, type TableEntries } from './entries.js';
import { logWeight } from './policy.js';
import { scopeEntries, searchEntries, type Algorithm } from './search-entries.js';
import { ARC_ID_FLAG, arcId, arcSet, bit, MAX_LINKS, prefixOf, type Topology } from './topology.js';

export interface Settings {
  /** The program's SEARCH_TABLES. */
  readonly searchTables: number;
  /** Whether to fill the tables of steering.p4. */
  readonly steering: boolean;
  /** The searches that packets may ask for. */
  readonly algorithms: readonly Algorithm[];
}

export const DEFAULT_SETTINGS: Settings = { searchTables: 10, steering: true, algorithms: ['bfs', 'iddfs'] };

/** The `place_t` of a local host. */
const HERE = 1;
const DICE_FACES = 256;
/** Makes the lowest noise positive. */
const NOISE_OFFSET = 2;

export const searchTables = (settings: Settings): string[] =>
  Array.from({ length: settings.searchTables }, (_, step) => `step${step + 1}.search`);

export function entriesFor(topology: Topology, node: number, settings: Settings): TableEntries[] {
  return [
    ...forwarding(topology, node),
    { tables: ['begin.scope'], entries: scopeEntries(topology, node) },
    {
      tables: searchTables(settings),
      entries: searchEntries(topology, node, settings.algorithms),
    },
    ...(settings.steering ? steering(topology) : []),
  ];
}

function forwarding(topology: Topology, node: number): TableEntries[] {
  const { graph } = topology;
  const ownArcs = topology.arcsFrom(node);
  const others = [...graph.names.keys()].filter((other) => other !== node);
  const primaryRoutes = others.flatMap((other) => {
    const distances = graph.distancesFrom(other);
    const first = ownArcs.find(({ head }) => distances[head] < distances[node]);
    return first ? entry([prefixOf(other)], 'route_to', first.port) : [];
  });
  const allArcs = arcSet(topology.arcs);
  return [
    {
      tables: ['destinations'],
      entries: [
        entry([prefixOf(node)], 'at_port', HOST_PORT),
        ...others.map((other) => entry([prefixOf(other)], 'at_switch', topology.goal([other]))),
      ],
    },
    { tables: ['primary'], entries: primaryRoutes },
    {
      tables: ['links.link_of_port'],
      entries: ownArcs.map(({ port, link }) => entry([port], 'identify', bit(link))),
    },
    {
      tables: ['source_route'],
      entries: ownArcs.map(({ index, link, port }) =>
        entry([holds(bit(index)), lacks(bit(link))], 'follow', port, allArcs ^ bit(index)),
      ),
    },
    {
      tables: ['next_stop'],
      entries: [
        entry([holds(1n), holds(bit(node)), ANY], 'visit_middlebox'),
        entry([holds(1n), ANY, ANY], 'head_for_middlebox'),
        entry([ANY, ANY, byte(HERE)], 'deliver'),
      ],
    },
  ];
}

function steering(topology: Topology): TableEntries[] {
  const forEachTicket = (name: (ticket: number) => string): string[] => [0, 1, 2, 3].map(name);
  // Gumbel's distribution is that of -ln(-ln(u)) for a uniform u.
  const noise = (face: number): number =>
    logWeight(Math.exp(NOISE_OFFSET) / -Math.log((face + 0.5) / DICE_FACES));
  const eitherWay = BigInt(0xff - MAX_LINKS);
  return [
    {
      tables: forEachTicket((ticket) => `noise${ticket}.gumbel`),
      entries: Array.from({ length: DICE_FACES }, (_, face) => entry([face], 'add', noise(face))),
    },
    {
      tables: forEachTicket((ticket) => `qualify${ticket}.live`),
      entries: topology.graph.edges.map((_, link) =>
        entry([{ value: BigInt(ARC_ID_FLAG + link), mask: eitherWay }, lacks(bit(link))], 'NoAction'),
      ),
    },
    {
      tables: ['prefer0.rivals', 'prefer1.rivals', 'prefer_winner.rivals'],
      entries: topology.arcs.map((arc) => {
        const rivals = arcSet(topology.arcsFrom(arc.tail)) ^ bit(arc.index);
        return entry([arcId(arc), lacks(bit(arc.link))], 'block', rivals);
      }),
    },
  ];
}
